import { entriesOf, type Section, type Word } from "../syntax/definition/tree.ts";
import { error, type Span } from "../text/diagnostic.ts";
import { sortedBy } from "../text/order.ts";
import { asLoaded, findComponent, inLoadOrder } from "./component.ts";
import type { Context } from "./context.ts";
import { identifier, withoutRepeats } from "./names.ts";
import type { ApiUse, Component, Endpoint } from "./types.ts";

export interface ComponentList {
  /** In load order. */
  readonly components: readonly Component[];
  /** One of the listed components, or of theirs, could not be read whole. */
  readonly isIncomplete: boolean;
}

/** An executable whose interfaces have no names yet, since `extern:` may change them. */
export interface ExecutableDraft extends ComponentList {
  readonly name: string;
  readonly span: Span;
}

export function readComponentList(words: readonly Word[], file: string, context: Context): ComponentList {
  const found = words.map((word) => findComponent(word, file, context));
  const listed = found.filter((component) => typeof component === "object");
  const components = inLoadOrder(asLoaded(listed, context.reader));
  const isIncomplete =
    found.includes(undefined) || components.some((component) => context.incomplete.has(component));
  return { components, isIncomplete };
}

/** Sorted by name. */
export function readExecutables(
  sections: readonly Section[],
  file: string,
  context: Context,
): ExecutableDraft[] {
  const { reader } = context;
  const drafts = entriesOf(sections, "executables", "calls").flatMap(({ name, words, span }) => {
    if (!name) {
      reader.report(error("syntax-error", "an executable needs a name: write 'name = ( component )'", span));
      return [];
    }
    const list = readComponentList(words, file, context);
    const isEmpty = list.components.every((component) => component.sources.length === 0);
    if (isEmpty && !list.isIncomplete) {
      // Users' scripts look for this sentence.
      const message = "Executable doesn't contain any components that have source code files.";
      const notes = [
        ...words
          .flatMap((word) => reader.scope.unsetIn(word))
          .map((unset) => ({ message: `$${unset} is not set` })),
        { message: "add a component with 'sources:', or list these under 'components:' instead" },
      ];
      reader.report(error("no-sources", message, name.span, { notes }));
    }
    const isIncomplete = list.isIncomplete || isEmpty;
    const { components } = list;
    return [{ name: identifier(name, "an executable", reader), span: name.span, components, isIncomplete }];
  });
  return sortedBy(withoutRepeats(drafts, "executable", reader), (draft) => draft.name);
}

/** One for each client and server in the executable, under the name that it has inside its app. */
export function endpointsOf(executable: string, components: readonly Component[]): Endpoint[] {
  return components.flatMap((component) => {
    return component.interfaces.filter(isConnected).map((use) => ({
      role: use.role,
      name: `${executable}.${component.name}.${use.name}`,
      isExtern: false,
      api: use.api,
      optional: use.optional,
      manualStart: use.manualStart,
      built: { executable, component, use },
      span: use.span,
    }));
  });
}

function isConnected(use: ApiUse): use is ApiUse & { role: Endpoint["role"] } {
  return use.role !== "types";
}
