/** Is 1 for the builds of `mk run --test`, so that a definition file can keep its tests out of what is shipped. */
export const TESTING_VARIABLE = "MK_TESTING";
