// Every command loads this first, so it has to parse on Nodes that cannot parse the rest.

/** As `engines` in package.json. Before it, Node cannot listen on the socket that locks a work folder. */
const OLDEST = [20, 8];

const found = process.versions.node.split(".").map(Number);
if (found[0] < OLDEST[0] || (found[0] === OLDEST[0] && found[1] < OLDEST[1])) {
  const needed = `mktools needs Node ${OLDEST.join(".")} or newer`;
  console.error(`error: ${needed}, but ${process.execPath} is ${process.versions.node}`);
  process.exit(1);
}
