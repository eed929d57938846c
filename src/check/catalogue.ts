// Every code that reading, checking or building can report. Each has an entry in docs/diagnostics.md.

export interface CodeInfo {
  readonly summary: string;
  /** Its usual severity. */
  readonly severity: "error" | "warning";
  /** What `--allow` lifts. An error that leaves a hole in the model can never be lifted. */
  readonly lifts: "all" | "warnings" | "nothing";
}

/** Part of the input was left out, so nothing can be built from it. */
const fatal = (summary: string): CodeInfo => ({ summary, severity: "error", lifts: "nothing" });
/** The same, but its milder cases are warnings. */
const fatalOrWarning = (summary: string): CodeInfo => ({ summary, severity: "error", lifts: "warnings" });
/** It can be built as written, and then fails on a device. */
const failure = (summary: string): CodeInfo => ({ summary, severity: "error", lifts: "all" });
const risk = (summary: string): CodeInfo => ({ summary, severity: "warning", lifts: "all" });

const bindings = {
  "unbound-client": failure("A client that is not optional is bound to no server."),
  "unknown-server": failure("The server of a binding does not exist."),
  "dropped-server": failure("A binding leads to an app that the system drops."),
  "unknown-app": fatal("A client, command or extern names an app that is not in the system."),
  "unknown-executable": fatal("A three-part name starts with an executable that the app lacks."),
  "unknown-component": fatal("A three-part name has a component that its executable lacks."),
  "unknown-interface": fatal("A name refers to an interface that its app or component lacks."),
  "wrong-direction": fatal("A server stands where a client belongs, or the reverse."),
  "duplicate-binding": failure("A client is bound twice."),
  "invalid-direct": fatal("A [direct] server has a rival, or is loaded after its client."),
  "protocol-mismatch": failure("A client and its server use .api files that differ."),
  "startup-cycle": failure("Programs wait for each other at start-up."),
  "server-not-run": risk("No process runs a server that a client needs."),
  "manual-server": risk("An app that starts at boot waits for one that starts by hand."),
  "run-group-mismatch": failure("A client needs a server of another run group."),
  "shared-root-name": failure("Unsandboxed apps use one interface name for different things."),
};

const device = {
  "name-too-long": failure("A name is longer than a device allows."),
  "value-too-long": failure("An argument, value or path is longer than a device allows."),
  "too-many-arguments": failure("A process has more than 20 arguments."),
  "too-many-variables": failure("A process has more than 30 environment variables."),
  "too-many-groups": failure("An app is in more than 30 groups."),
  "conflicting-limits": risk("One resource limit cannot be reached because of another."),
  "ineffective-limit": risk("A device ignores or lowers a resource limit."),
  "priority-lowered": risk("A system's maxPriority lowers the priority of a process."),
  "missing-program": failure("A process or command names a program that its app lacks."),
  "duplicate-destination": fatalOrWarning("Two files have one destination in an app."),
  "sanitised-name": risk("An app or component is not called what its file or folder is."),
  "name-collision": fatal("Two apps, or two components of one app, end up with the same name."),
  "unlisted-module": failure("A required kernel module is not in the system."),
  "needs-later-release": failure("A setting is newer than the Legato in LEGATO_ROOT."),
};

const paths = {
  "file-not-found": fatal("A file or folder is in none of the places searched."),
  "unreadable-file": fatal("A file cannot be read."),
  "unknown-file-kind": fatal("A file's name does not tell its kind."),
  "unset-variable": risk("A path or a condition uses a variable that is not set."),
  "empty-entry": risk("An entry of 'apps:' is empty, or one of 'override:' has no settings."),
  "url-cut": risk("An unquoted URL ends at its '//', which starts a comment."),
  "home-path": risk("A path leads into someone's home folder."),
  "cwd-relative-path": risk("A path works only from one current directory."),
  "invalid-path": fatal("A path cannot be used where it stands."),
  "invalid-source": fatal("A source file is in a language that cannot be built here."),
  "invalid-package": fatal("A binary app cannot be unpacked, or holds no .adef file."),
  "wrong-target": fatal("A binary app was built for another target."),
  "include-cycle": fatal("Files include each other."),
  "component-cycle": fatal("Components require each other."),
  "module-cycle": fatal("Kernel modules require each other."),
  "usetypes-cycle": fatal(".api files import each other."),
};

const definitions = {
  "syntax-error": fatal("The text does not follow the grammar."),
  "curly-quote": fatal("Text is in a word processor's curly quotes."),
  "needs-quotes": fatal("A word has a character that is allowed only in quotes."),
  "unknown-section": fatal("A section is misspelt or misplaced."),
  "retired-syntax": fatal("A section is no longer part of Legato."),
  "deprecated-syntax": risk("An old form is used that has a newer one."),
  "invalid-directive": fatal("A preprocessor directive is unknown, malformed or misplaced."),
  "unclosed-conditional": fatalOrWarning("An #if has no #endif."),
  "invalid-variable": fatal("A '$' starts no variable."),
  "reserved-variable": fatal("'buildVars:' sets a variable that belongs to the tools."),
  "variable-changed": fatal("'buildVars:' changes a variable that a directive has read."),
  "invalid-name": fatal("A name has characters that it cannot have."),
  "duplicate-name": fatalOrWarning("A name is defined twice."),
  "unknown-entry": fatal("'drop:' or 'override:' names something that the system lacks."),
  "invalid-value": fatal("A value is not one that its place takes."),
  "out-of-range": fatal("A number is too small or too large for its setting."),
  "leading-zero": risk("A number starts with 0, which Legato's own tools read as octal."),
  "invalid-option": fatal("An [option] is unknown, or excludes another."),
  "invalid-permissions": fatal("Permissions are malformed, or not allowed on this item."),
  "invalid-flags": fatal("Compiler flags cannot be split into words."),
  "conflicting-sections": fatal("Two sections ask for different ways of building."),
  "no-sources": fatal("An executable or module has nothing to be built from."),
  "rpc-disabled": risk("A system uses RPC, but its SDK was built without."),
  "not-supported": fatalOrWarning("mktools does not build this."),
  "limit-exceeded": fatal("The input is past one of mktools' own limits."),
};

const interfaces = {
  "unknown-keyword": fatal("A keyword of an .api file is misspelt."),
  "unknown-type": fatal("A type is not declared before its use."),
  "unknown-constant": fatal("A constant is not defined before its use."),
  "missing-usetypes": fatal("A name refers to a file that is not imported."),
  "invalid-number": fatal("A number is neither decimal nor hexadecimal."),
  "duplicate-value": fatal("Two items of an enum or bitmask have one value."),
  "invalid-bound": fatal("A string has no bound, or a bound is out of range."),
  "invalid-type": fatal("A type cannot be used where it stands."),
  "invalid-handler": fatal("An event or function has the wrong number of handlers."),
  "empty-type": fatal("An enum, bitmask or struct is empty."),
  "reserved-name": fatalOrWarning("A name is reserved in C, in C++ or by the generated code."),
  "too-many-files": risk("A message has more than the one file that it can carry."),
  "handler-too-large": risk("An imported handler does not fit in this interface's messages."),
};

const tools = {
  "invalid-sdk": fatal("LEGATO_ROOT is no Legato tree that can be used."),
  "unbuilt-sdk": risk("Legato is not built for the target, so its switches are unknown."),
  "missing-compiler": fatal("The compiler cannot be found."),
  "missing-sysroot": fatal("The compiler has no usable sysroot."),
  "host-compiler": risk("A cross target is being built with the host's compiler."),
  "invalid-allow": fatal("--allow names a code that is unknown or cannot be lifted."),
  "invalid-project-file": fatalOrWarning(
    "mktools.json is malformed, or has a setting that is unknown or wrong.",
  ),
};

const builds = {
  "undefined-symbol": failure("No library of the app, SDK or sysroot provides a symbol."),
  "unusable-flag": failure("A compiler flag lays an interface's data out in a way that cannot be followed."),
  "unbundled-library": risk("A program needs a library that its loader will not find."),
  "mixed-cpu": failure("A bundled program or library is built for another CPU."),
  "unsound-bundle": failure("The bundle would fail 'mk bundle verify'."),
  "preloaded-hash-mismatch": risk("The hash that 'preloaded:' pins is not that of the app as built."),
  "built-in-sdk": risk("A cross target is being built without a real Legato."),
  "command-failed": fatal("A compiler, linker or external build failed."),
  "cannot-bundle": fatal("A bundled item is neither a file nor a folder that can be packed."),
  "cannot-package": fatal("A binary package cannot hold some text of its app."),
  "missing-kernel": fatal("There is no configured kernel to build a module against."),
  "no-build-id": fatal("A program has no build ID to name its debug file after."),
  "not-updateable": fatal("The compiler, the CPU, a flag or a handler does not allow a build with --live."),
  "nothing-to-build": fatal("The file given cannot be built by itself."),
  "bad-size": fatal("The value of --max-size or MK_CACHE_SIZE is not a size."),
  "bad-option": fatal("Options or variables of a build do not fit together."),
};

export const CATALOGUE: ReadonlyMap<string, CodeInfo> = new Map(
  [bindings, device, paths, definitions, interfaces, tools, builds].flatMap((group) => Object.entries(group)),
);

/** Those that take a build to find. */
export const BUILD_CODES: readonly string[] = Object.keys(builds);
