import type { Link, Piece, Program } from "../program.ts";

/** A CIE or an FDE of an `.eh_frame`. The offsets of its links count from its own start. */
interface UnwindRecord {
  readonly start: number;
  readonly bytes: Buffer;
  readonly links: readonly Link[];
}

export interface UnwindTable {
  /** They end in a zero word. */
  readonly bytes: Buffer;
  readonly links: readonly Link[];
}

const CIE_POINTER_AT = 4;
const CODE_POINTER_AT = 8;

/** The part of their units' `.eh_frame` that describes `code`. Cancelling a thread and backtraces need it. */
export function unwindTableFor(program: Program, code: readonly Piece[]): UnwindTable | undefined {
  const chunks: Buffer[] = [];
  const links: Link[] = [];
  let size = 0;
  const append = (record: UnwindRecord): { offset: number; bytes: Buffer } => {
    const [offset, bytes] = [size, Buffer.from(record.bytes)];
    chunks.push(bytes);
    links.push(...record.links.map((link) => ({ ...link, offset: offset + link.offset })));
    size += bytes.length;
    return { offset, bytes };
  };

  const units = new Set(code.map(({ unit }) => unit));
  for (const table of [...units].flatMap(({ pieces }) => pieces.filter(({ name }) => name === ".eh_frame"))) {
    const records = recordsOf(program, table);
    const cieOffsets = new Map<UnwindRecord, number>();
    for (const record of records.map(pointedAtOwnCode)) {
      const distance = record.bytes.readUInt32LE(CIE_POINTER_AT);
      const cie = records.find(
        ({ start }) => distance > 0 && start === record.start + CIE_POINTER_AT - distance,
      );
      const described = record.links.find(({ offset }) => offset === CODE_POINTER_AT)?.target;
      if (!cie || described?.kind !== "piece" || described.piece.unit !== table.unit) continue;
      if (!code.includes(described.piece)) continue;
      const cieOffset = cieOffsets.get(cie) ?? append(cie).offset;
      cieOffsets.set(cie, cieOffset);
      const { offset, bytes } = append(record);
      bytes.writeUInt32LE(offset + CIE_POINTER_AT - cieOffset, CIE_POINTER_AT);
    }
  }
  return size === 0 ? undefined : { bytes: Buffer.concat([...chunks, Buffer.alloc(4)]), links };
}

function recordsOf(program: Program, table: Piece): UnwindRecord[] {
  const records: UnwindRecord[] = [];
  for (let start = 0; start + CODE_POINTER_AT <= table.bytes.length; ) {
    const end = start + 4 + table.bytes.readUInt32LE(start);
    const links = program
      .linksOf(table)
      .filter(({ offset }) => offset >= start && offset < end)
      .map((link) => ({ ...link, offset: link.offset - start }));
    if (end >= start + CODE_POINTER_AT)
      records.push({ start, bytes: table.bytes.subarray(start, end), links });
    start = end;
  }
  return records;
}

/** Here a function stands for this version's code, and not for the address by which it is called. */
function pointedAtOwnCode(record: UnwindRecord): UnwindRecord {
  const links = record.links.map((link): Link => {
    if (link.offset !== CODE_POINTER_AT || link.target.kind !== "definition") return link;
    const { piece, offset } = link.target.definition;
    return { ...link, target: { kind: "piece", piece }, addend: link.addend + offset };
  });
  return { ...record, links };
}
