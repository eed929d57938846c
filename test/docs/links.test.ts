import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import glob from "fast-glob";
import { expect, test } from "vitest";
import { packagePath } from "../../src/host/locations.ts";

interface Link {
  /** From the top of the package. */
  readonly file: string;
  readonly anchor: string | undefined;
}

const CODE_BLOCK = /^ *```.*?^ *```/gms;
const CODE_SPAN = /`[^`\n]*`/g;
const LINK = /\]\(([^)\s]+)\)|<img src="([^"]+)"/g;
const PAGE_IN_SOURCE = /\bdocs\/[\w-]+\.md(?:#[\w-]+)?/g;

const find = (...patterns: string[]): string[] =>
  glob.sync(patterns, { cwd: packagePath(), ignore: ["**/node_modules/**"] }).sort();
const read = (path: string): string => readFileSync(packagePath(path), "utf8");
const proseOf = (page: string): string => read(page).replace(CODE_BLOCK, "");

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(page: string): string[] {
  return Array.from(proseOf(page).matchAll(/^#+ (.*)$/gm), ([, heading = ""]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

function linksOf(page: string): Link[] {
  const matches = proseOf(page).replace(CODE_SPAN, "").matchAll(LINK);
  return Array.from(matches, ([, link, image = ""]) => link ?? image)
    .filter((target) => !/^https?:/.test(target))
    .map((target) => {
      const [path, anchor] = target.split("#");
      return { file: path ? join(dirname(page), path) : page, anchor };
    });
}

function isBroken({ file, anchor }: Link): boolean {
  return !existsSync(packagePath(file)) || (anchor !== undefined && !anchorsOf(file).includes(anchor));
}

test("each link in the manual leads to a file and a heading that exist", () => {
  const pages = find("README.md", "{docs,editors,samples}/**/*.md");
  const links = pages.flatMap((page) => linksOf(page).map((link) => ({ page, ...link })));
  expect(links).toContainEqual({ page: "README.md", file: "docs/releases.md", anchor: "figures" });
  expect(links.filter(isBroken)).toEqual([]);
});

test("each page that the sources name exists", () => {
  const links = find("{src,runtime,bench,scripts,editors}/**/*.{ts,js,c,h}").flatMap((source) =>
    Array.from(read(source).matchAll(PAGE_IN_SOURCE), ([target]) => {
      const [file = "", anchor] = target.split("#");
      return { source, file, anchor };
    }),
  );
  expect(links.map(({ file }) => file)).toContain("docs/diagnostics.md");
  expect(links.filter(isBroken)).toEqual([]);
});

test("the index, docs/README.md, lists each page", () => {
  const listed = ["docs/README.md", ...linksOf("docs/README.md").map(({ file }) => file)];
  expect(find("docs/*.md").filter((page) => !listed.includes(page))).toEqual([]);
});
