/** An environment, as a value. Only the command line reads the process's own. */
export type Variables = Readonly<Record<string, string | undefined>>;
