import { readFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { Command, Option } from "commander";
import { printConfig } from "../../config/print.ts";
import { stem } from "../../config/tree.ts";
import { apiSummary } from "../../generate/api-summary.ts";
import { IPC_FOLDER } from "../../generate/c/marshaller.ts";
import { SEPARATE_FILES, type SeparateOptions } from "../../generate/c/separate.ts";
import { writeFileWhole } from "../../host/whole.ts";
import { hashedText } from "../../model/api/hash.ts";
import { allImports } from "../../model/api/imports.ts";
import { importsAsHashed, usedAs } from "../../model/api/legato16.ts";
import { ApiLoader } from "../../model/api/load.ts";
import type { Api } from "../../model/api/types.ts";
import { withProjectFile } from "../../project/file/apply.ts";
import { Failure, fail, hasErrors } from "../../text/diagnostic.ts";
import { diskFiles, type Files } from "../../text/files.ts";
import { findFile } from "../../text/find.ts";
import {
  detectRelease,
  isAtLeast,
  LATEST_RELEASE,
  type Release,
  SUPPORTED_RELEASES,
  unsupportedRelease,
} from "../../toolchain/release.ts";
import { collect } from "../collect.ts";
import { printDiagnostics } from "../report.ts";

interface Options {
  readonly lang: string;
  readonly importDir?: readonly string[];
  readonly outputDir?: string;
  readonly namePrefix?: string;
  readonly filePrefix?: string;
  /** False for --no-default-prefix. */
  readonly defaultPrefix: boolean;
  readonly serviceName?: string;
  readonly hash?: boolean;
  readonly dump?: boolean;
  readonly getImportList?: boolean;
  readonly genAll?: boolean;
  readonly asyncServer?: boolean;
  readonly allowDirect?: boolean;
  readonly localService?: boolean;
}

const FILE_MAKERS = { ...SEPARATE_FILES, "ref.cfg": rpcReference };

interface Output {
  readonly flag: string;
  readonly file: keyof typeof FILE_MAKERS;
  readonly holds: string;
}

const OUTPUTS: readonly Output[] = [
  { flag: "interface", file: "interface.h", holds: "the client's header" },
  { flag: "client", file: "client.c", holds: "the client's code" },
  { flag: "server-interface", file: "server.h", holds: "the server's header" },
  { flag: "server", file: "server.c", holds: "the server's code" },
  { flag: "server-stub", file: "stub.c", holds: "empty server functions to start from" },
  { flag: "common-interface", file: "common.h", holds: "the types and constants alone" },
  { flag: "common-client", file: "commonclient.c", holds: "nothing, for makefiles that expect it" },
  { flag: "messages", file: "messages.h", holds: "the message ids" },
  { flag: "local", file: "service.h", holds: "the service's name" },
  { flag: "rpc-reference", file: "ref.cfg", holds: "the hash and size, with --lang Cfg" },
];

/** Makefiles tell bad usage from bad input by this. */
const BAD_USAGE = 2;

export async function run(args: string[]): Promise<void> {
  const command = defineCommand();
  command.parse([...args, ...(process.env.IFGEN_OPTIONS?.match(/\S+/g) ?? [])], { from: "user" });
  const options = command.opts<Options>();
  refuseUnsupported(options);

  const files = diskFiles();
  const [file = ""] = command.args;
  const { variables, projectFile } = withProjectFile({ variables: process.env }, [resolve(file)], files);
  const { problems = [], interfaceSearch = [] } = projectFile ?? {};
  if (hasErrors(problems)) throw new Failure(problems);
  const release = targetRelease(variables.LEGATO_ROOT, files);
  const folders = [dirname(file), ".", ...(options.importDir ?? []), ...interfaceSearch];
  const api = loadApi(file, folders, release, files);
  if (!api) {
    process.exitCode = 1;
  } else if (options.getImportList) {
    const imports = release === "16.10" ? importsAsHashed(api) : allImports(api);
    process.stdout.write(`${imports.map(({ path }) => asTyped(path, folders)).join("\n")}\n`);
  } else if (options.hash) {
    process.stdout.write(`${options.dump ? hashedText(api) : api.hash}\n`);
  } else if (options.dump) {
    process.stdout.write(apiSummary(api));
  } else {
    writeOutputs(command, api, release);
  }
}

export function defineCommand(): Command {
  const command = new Command("ifgen")
    .description("Generate C from an .api file, for the Legato release at LEGATO_ROOT (else the latest).")
    .argument("<file>", "the .api file")
    .option("--import-dir <dir>", "a folder to search for USETYPES; repeatable", collect)
    .option("--output-dir <dir>", "where to write, or - for standard output (default: .)")
    .option("--name-prefix <name>", "NAME, the prefix of files and C names (default: the file's name)")
    .option(
      "--file-prefix <name>",
      "another prefix for the files (with Legato 16.10, the default is the file's name)",
    )
    .option("--service-name <name>", "the name that the interface is bound by (default: the file's name)")
    .option("--async-server", "let the server's functions respond later")
    .option("--allow-direct", "let clients in the server's process call it without messages")
    .option("--gen-all", "write all files");
  for (const { flag, file, holds } of OUTPUTS)
    command.option(`--gen-${flag}`, `write NAME_${file}: ${holds}`);
  return command
    .option("--hash", "print the protocol hash; with --dump, the text that is hashed")
    .option("--dump", "print the interface as it was understood")
    .option("--get-import-list", "print the path of each imported file")
    .option("--lang <language>", "C or Cfg", "C")
    .addOption(new Option("--local-service").hideHelp())
    .addOption(new Option("--no-default-prefix").hideHelp())
    .addOption(
      new Option("--log-level <level>").choices(["DEBUG", "INFO", "WARNING", "ERROR", "CRITICAL"]).hideHelp(),
    )
    .addHelpText("after", "\nExample:\n  ifgen --gen-interface --gen-client --output-dir generated lamp.api")
    .showHelpAfterError("(add --help for usage)")
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : BAD_USAGE));
}

function refuseUnsupported({ lang, localService, defaultPrefix, namePrefix, filePrefix }: Options): void {
  if (!defaultPrefix && !(namePrefix && filePrefix)) {
    const wayOut = "give --name-prefix and --file-prefix, or drop --no-default-prefix";
    fail("not-supported", "mktools does not generate names without a prefix", wayOut);
  }
  if (lang !== "C" && lang !== "Cfg") {
    fail("not-supported", `mktools does not generate '${lang}'`, "--lang takes C or Cfg");
  }
  if (localService)
    fail("not-supported", "--local-service is for RTOS targets, which mktools does not build");
  if (process.env.LE_CONFIG_RPC === "y") {
    fail("not-supported", "LE_CONFIG_RPC asks for RPC's CBOR encoding, which mktools does not generate");
  }
}

function targetRelease(root: string | undefined, files: Files): Release {
  if (!root) return LATEST_RELEASE;
  const release =
    detectRelease(resolve(root), files) ??
    fail(
      "invalid-sdk",
      `LEGATO_ROOT is '${root}', which has no legato.h`,
      "unset it to use the latest release",
    );
  const unsupported = unsupportedRelease(resolve(root), release, files);
  return unsupported ? fail("invalid-sdk", `${unsupported} is not supported`, SUPPORTED_RELEASES) : release;
}

function loadApi(
  file: string,
  typedFolders: readonly string[],
  release: Release,
  files: Files,
): Api | undefined {
  const folders = typedFolders.map((folder) => resolve(folder));
  const path = findFile(files, { what: "interface", name: file, folders: folders.slice(1) });
  if (typeof path !== "string") throw new Failure([path]);
  const loader = new ApiLoader(files, release, folders);
  const api = loader.load(path);
  printDiagnostics(loader.diagnostics, files);
  return api?.isBroken ? undefined : api;
}

/** Makefiles compare these paths with their own. */
function asTyped(path: string, folders: readonly string[]): string {
  return join(folders.find((folder) => resolve(folder) === dirname(path)) ?? dirname(path), basename(path));
}

function writeOutputs(command: Command, api: Api, release: Release): void {
  const { lang, genAll, outputDir = ".", ...options } = command.opts<Options>();
  const { name, fileStem } = prefixesOf(api, options);
  const separate: SeparateOptions = {
    api: usedAs(fileStem, api),
    release,
    name,
    fileStem,
    serviceName: options.serviceName || api.name,
    isAsync: options.asyncServer ?? false,
    isDirect: options.allowDirect ?? false,
    readMarshaller: (file: string): string => readFileSync(join(IPC_FOLDER, file), "utf8"),
  };
  for (const { flag, file: usual } of OUTPUTS) {
    const isAsked = command.getOptionValue(new Option(`--gen-${flag}`).attributeName());
    if (!isAsked && !(genAll && (lang === "Cfg") === (usual === "ref.cfg"))) continue;
    // Before 19.04, the private header that --gen-local wrote was the one with the messages.
    const file = flag === "local" && !isAtLeast(release, "19.04") ? "messages.h" : usual;
    const text = FILE_MAKERS[file](separate);
    if (outputDir === "-") process.stdout.write(text);
    else writeFileWhole(resolve(outputDir, `${fileStem}_${file}`), text);
  }
}

/** In 16.10 neither follows the other, and each may be given with the `_` that comes after it. */
function prefixesOf(
  api: Api,
  { namePrefix, filePrefix }: Pick<Options, "namePrefix" | "filePrefix">,
): Pick<SeparateOptions, "name" | "fileStem"> {
  const name = namePrefix || api.name;
  if (api.release !== "16.10") return { name, fileStem: filePrefix || name };
  return { name: name.replace(/_$/, ""), fileStem: (filePrefix || api.name).replace(/_$/, "") };
}

function rpcReference({ api, serviceName }: SeparateOptions): string {
  const { hash, messageSize } = api;
  return printConfig(stem({ protocolIdStr: hash, messageSize, localServiceInstanceName: serviceName }));
}
