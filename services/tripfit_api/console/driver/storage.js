// What outlasts a reload. Only the tab that was opened last may write, or two would lose each other's taps.

const [STATE, OWNER] = ["tripfit.driver", "tripfit.driver.tab"];
const TAB = String(Math.random());

export const storage = {
  works: true,

  /** Take over from any other tab, and return what is kept. */
  open() {
    return attempt(() => {
      localStorage.setItem(OWNER, TAB);
      return JSON.parse(localStorage.getItem(STATE));
    });
  },

  get isTakenOver() {
    return (attempt(() => localStorage.getItem(OWNER)) ?? TAB) !== TAB;
  },

  save(state) {
    if (!this.isTakenOver) attempt(() => localStorage.setItem(STATE, JSON.stringify(state)));
  },
};

function attempt(use) {
  try {
    return use();
  } catch {
    storage.works = false;
    return null;
  }
}
