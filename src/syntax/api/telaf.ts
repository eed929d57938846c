import type { IToken } from "chevrotain";
import { joinSpans } from "../../text/diagnostic.ts";
import { telafSyntax } from "../telaf.ts";
import { type Report, spanOf } from "./scan.ts";
import * as t from "./tokens.ts";

/** Reports `API_VERSION = 1;` and the number in `FUNCTION F() = 0;`, and gives the rest of the statement. */
export function withoutTelafSyntax(statement: IToken[], file: string, report: Report): IToken[] {
  const [first] = statement;
  if (first?.image === "API_VERSION") {
    report(telafSyntax("API_VERSION", spanOf(first, file)));
    return [];
  }
  if (first?.tokenType !== t.Func && first?.tokenType !== t.Event && first?.tokenType !== t.Handler) {
    return statement;
  }
  const close = statement.findLastIndex(({ tokenType }) => tokenType === t.RightParen);
  const [equals, number] = statement.slice(close + 1);
  if (equals?.tokenType !== t.Equals || number?.tokenType !== t.Integer) return statement;
  report(telafSyntax(`a numbered ${first.image}`, joinSpans(spanOf(equals, file), spanOf(number, file))));
  return [...statement.slice(0, close + 1), ...statement.slice(close + 1).filter(isSemicolon)];
}

function isSemicolon({ tokenType }: IToken): boolean {
  return tokenType === t.Semicolon;
}
