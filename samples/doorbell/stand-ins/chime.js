// For an editor's help: mk device stand-in types interfaces/chime.api > stand-ins/chime.d.ts

/** @type {import("./chime").Script} */
export default (standIn) => {
  const state = standIn.keep({ played: 0, busy: false });
  return {
    Play({ tune }) {
      if (state.busy) return "LE_BUSY";
      state.played++;
      standIn.log(`${tune}!`);
      return "LE_OK";
    },
    Count: () => state.played,
  };
};
