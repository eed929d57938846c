import { type Difference, firstDifference } from "../model/api/difference.ts";
import { ApiLoader } from "../model/api/load.ts";
import type { Api } from "../model/api/types.ts";
import { type Diagnostic, error, type Note, startOf, warning } from "../text/diagnostic.ts";
import { locate } from "../text/find.ts";
import { type Connection, clientText, isRoot, serverText } from "./connections.ts";
import { isFrameworkService } from "./framework.ts";
import type { Checked } from "./rule.ts";

/** The service directory turns such a client away, and it dies. */
export function protocolMismatches(checked: Checked): Diagnostic[] {
  const { connections, files, sdk } = checked;
  const loader = new ApiLoader(files, sdk.release, sdk.interfaceDirs);
  const frameworkApi = ({ binding }: Connection, wanted: Api): Api | undefined => {
    if (!isRoot(binding.serverAgent) || !isFrameworkService(binding.serverName)) return undefined;
    const name = `${binding.serverName}.api`;
    const path = locate(files, { name, folders: sdk.interfaceDirs });
    // With 16.10, one file has two message sizes if it is used under two names.
    const isSurelySame = path === wanted.path && sdk.release !== "16.10";
    return path === undefined || isSurelySame ? undefined : loader.load(path);
  };
  return connections.flatMap((connection) => {
    const wanted = connection.client?.endpoint.api;
    const served = wanted && (connection.server?.endpoint.api ?? frameworkApi(connection, wanted));
    if (!wanted || !served || wanted === served || wanted.isBroken || served.isBroken) return [];
    return mismatch(connection, wanted, served) ?? [];
  });
}

function mismatch(connection: Connection, wanted: Api, served: Api): Diagnostic | undefined {
  const difference = firstDifference(wanted, served, ["the client's file", "the server's"]);
  const connects = wanted.hash === served.hash && wanted.messageSize === served.messageSize;
  if (connects && !difference) return undefined;
  const ends = `client '${clientText(connection)}' and server '${serverText(connection)}'`;
  if (wanted.hash === served.hash && wanted.release === "16.10" && !connects) {
    const message = `${ends} have messages of ${wanted.messageSize} and ${served.messageSize} bytes`;
    const notes = [
      { message: "Legato 16.10 takes the size from an interface's alias: use one name on both sides" },
    ];
    return error("protocol-mismatch", message, connection.binding.span, { notes });
  }
  const files = `'${wanted.path}' and '${served.path}'`;
  const { span } = connection.binding;
  const notes = explain(difference, wanted, served);
  return connects
    ? warning("protocol-mismatch", `${ends} connect, but may misread each other: ${files} differ`, span, {
        notes,
      })
    : error("protocol-mismatch", `${ends} have different protocols: ${files}`, span, { notes });
}

function explain(difference: Difference | undefined, wanted: Api, served: Api): Note[] {
  return [
    { message: difference?.message ?? "the client's file", span: difference?.first ?? startOf(wanted.path) },
    { message: "the server's is here", span: difference?.second ?? startOf(served.path) },
    { message: "use one .api file on both sides, or bind the client to another server" },
  ];
}
