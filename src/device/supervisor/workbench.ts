/** What `mk run` changes about the way in which apps run. Without one, the device is as strict as a module. */
export interface Workbench {
  /** For absolute paths of a module, the user's files or folders that stand in their places. */
  readonly mapped: ReadonlyMap<string, string>;
}
