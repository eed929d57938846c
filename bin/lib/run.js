// Apart from the launchers, since the oldest Nodes reject a whole file that holds `import()`.
module.exports = (tool) => import("../../dist/main.js").then(({ main }) => main(tool));
