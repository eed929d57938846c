import type { Aid, Extras, Start } from "../supervisor/workbench.ts";

/** An app's own options come last, and so win. */
export function sanitizerOptions(isDebugged: boolean): Aid {
  return {
    extrasFor({ settings, emulation }: Start): Extras {
      const { ASAN_OPTIONS = "", UBSAN_OPTIONS = "" } = settings.environment;
      // The search for leaks traces the process, which neither qemu nor a debugger allows.
      const seeksLeaks = !emulation && !isDebugged;
      const address = `handle_abort=1:handle_sigill=1:print_legend=0:detect_leaks=${Number(seeksLeaks)}`;
      return {
        environment: {
          ASAN_OPTIONS: `${address}:${ASAN_OPTIONS}`,
          UBSAN_OPTIONS: `print_stacktrace=1:${UBSAN_OPTIONS}`,
        },
      };
    },
  };
}
