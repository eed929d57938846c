// Writes the files in grammars/ from the parsers and the table of sections. Run it after changing either.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

// Node cannot import the parsers' TypeScript as it is.
const { outputFiles } = await build({
  entryPoints: [fileURLToPath(new URL("grammars/index.js", import.meta.url))],
  bundle: true,
  format: "esm",
  platform: "node",
  write: false,
});
const { grammars } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);

for (const [name, text] of Object.entries(grammars)) {
  writeFileSync(new URL(`../grammars/${name}`, import.meta.url), text);
}
