/** What a system's own steps need to know of an app. */
export interface AppOutline {
  readonly name: string;
  /** Of the version that the system asks the device for. */
  readonly md5: string;
  readonly isShipped: boolean;
  /** Of the files that it ships. */
  readonly bytes: number;
}

/** What a build found out about a whole system. With it, a later build of the same model can plan just some apps. */
export interface SystemOutline {
  readonly apps: readonly AppOutline[];
  readonly configs: readonly (readonly [path: string, text: string])[];
  /** Of all that is ELF in the bundle. */
  readonly cpu?: string;
  /** How many sources share each precompiled header. */
  readonly preludeUsers: readonly (readonly [key: string, count: number])[];
}

/** Thrown by a plan of some apps when it cannot tell what a plan of all would do. */
export class NeedsWholePlan extends Error {}
