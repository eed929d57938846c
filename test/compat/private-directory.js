// Runs programs under Legato's real service directory. It has namespaces of its own and an empty /tmp, so it
// meets nothing of this machine's, and every process ends with the client.

const NAMESPACES = ["--map-root-user", "--mount", "--net", "--pid", "--fork", "--kill-child"];

/** Servers start again when they exit, as on a device. `BIND` may name a stand-in for `sdir bind`. */
const SCRIPT = `
  set -e
  here=$(pwd -P)
  exec 3<. 4<"$LEGATO_ROOT"
  mount -t tmpfs none /tmp
  mkdir -p "$here" "$LEGATO_ROOT"
  mount --no-canonicalize --bind /proc/self/fd/3 "$here"
  mount --no-canonicalize --bind /proc/self/fd/4 "$LEGATO_ROOT"
  cd "$here"
  bin=$LEGATO_ROOT/build/localhost/framework/bin
  "$bin/serviceDirectory" </dev/null >/dev/null 2>&1 &
  until "$bin/sdir" list >/dev/null 2>&1; do kill -0 $!; sleep 0.1; done
  for binding in $1; do \${BIND:-"$bin/sdir" bind} "<root>.\${binding%=*}" "<root>.\${binding#*=}"; done
  flag=$2
  shift 2
  while [ $# -gt 1 ]; do
    (while :; do "$1" || :; done >/dev/null 2>&1) &
    shift
  done
  timeout 300 "$1" $flag`;

/** For `unshare`, run in a folder above the programs. The last of those is the client, which gets `flag`. */
export function unshareArguments(programs, bindings, flag = "") {
  const pairs = Object.entries(bindings).map((pair) => pair.join("="));
  return [...NAMESPACES, "sh", "-c", SCRIPT, "sh", pairs.join(" "), flag, ...programs];
}
