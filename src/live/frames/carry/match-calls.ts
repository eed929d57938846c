// Pairs the calls of two versions of a function. Calls and assignments are lined up in the order of the code, as a diff
// lines up text. A call is paired only if every best alignment pairs it in the same way.
import { reachable } from "../flow/flow.ts";
import { type FrameFunction, localAt, type Site } from "../function.ts";
import { wordValue } from "./wording.ts";

interface Landmark {
  /** Only those of one kind can be paired. */
  readonly kind: string;
  readonly detail: string;
  readonly site?: Site;
  readonly isInLoop?: boolean;
}

/** One call with the same arguments outweighs two with others. */
const WEIGHTS = { call: 4, sameArguments: 8, sameLooping: 1, assignment: 1, sameValue: 1 };

/** From the old version's calls to the new one's. */
export function matchCalls(old: FrameFunction, next: FrameFunction): Map<Site, Site> {
  const [before, after] = [landmarksOf(old), landmarksOf(next)];
  const ahead = bestScores(before, after);
  const behind = bestScores(before.toReversed(), after.toReversed());
  const scoreAround = (row: number, column: number, nextColumn: number): number =>
    (ahead[row]?.[column] ?? 0) + (behind[before.length - row - 1]?.[after.length - nextColumn] ?? 0);
  const best = ahead.at(-1)?.at(-1);

  const pairs = new Map<Site, Site>();
  for (const [row, landmark] of before.entries()) {
    if (!landmark.site) continue;
    const alike = after.filter(({ kind }) => kind === landmark.kind);
    const isOnlyOne = alike.length === 1 && before.filter(({ kind }) => kind === landmark.kind).length === 1;
    const mayBeGone = [...after.keys(), after.length].some(
      (column) => scoreAround(row, column, column) === best,
    );
    const partners = after.filter((other, column) => {
      return (
        other.kind === landmark.kind &&
        scoreAround(row, column, column + 1) + weightOf(landmark, other) === best
      );
    });
    const partner = isOnlyOne ? alike[0] : partners.length === 1 && !mayBeGone ? partners[0] : undefined;
    if (partner?.site) pairs.set(landmark.site, partner.site);
  }
  return pairs;
}

function landmarksOf(owner: FrameFunction): Landmark[] {
  const sites = new Map(owner.sites.map((site) => [site.node, site]));
  return owner.flow.flatMap((node): Landmark[] => {
    const { call, accesses, target } = node.effects;
    if (call) {
      const words = call.operands.map((operand) => wordValue(operand, owner));
      const isInLoop = reachable(node, "next").has(node);
      return [
        { kind: `call ${call.callee ?? words[0]}`, detail: words.join(), site: sites.get(node), isInLoop },
      ];
    }
    if (target) return [{ kind: `store ${wordValue(target, owner)}`, detail: "" }];
    const write = accesses.find(({ kind }) => kind === "write");
    const local = write && localAt(owner.locals, write.offset);
    return local && write.value ? [{ kind: `set ${local.name}`, detail: wordValue(write.value, owner) }] : [];
  });
}

function weightOf(left: Landmark, right: Landmark): number {
  if (left.kind !== right.kind) return 0;
  const isSame = left.detail === right.detail;
  if (!left.site) return WEIGHTS.assignment + (isSame ? WEIGHTS.sameValue : 0);
  return (
    WEIGHTS.call +
    (isSame ? WEIGHTS.sameArguments : 0) +
    (left.isInLoop === right.isInLoop ? WEIGHTS.sameLooping : 0)
  );
}

/** The best score for each number of the first landmarks of both. */
function bestScores(rows: readonly Landmark[], columns: readonly Landmark[]): Uint32Array[] {
  let above = new Uint32Array(columns.length + 1);
  const scores = [above];
  for (const left of rows) {
    const row = new Uint32Array(columns.length + 1);
    for (const [column, right] of columns.entries()) {
      const paired = (above[column] ?? 0) + weightOf(left, right);
      row[column + 1] = Math.max(paired, above[column + 1] ?? 0, row[column] ?? 0);
    }
    scores.push(row);
    above = row;
  }
  return scores;
}
