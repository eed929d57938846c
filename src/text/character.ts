/** The first character, for a message. Beyond ASCII it may be invisible or look like another, so it gets its number. */
export function describeCharacter(text: string): string {
  const point = text.codePointAt(0) ?? 0;
  const isPrintableAscii = point > 0x20 && point < 0x7f;
  return isPrintableAscii ? `'${text[0]}'` : `U+${point.toString(16).toUpperCase().padStart(4, "0")}`;
}
