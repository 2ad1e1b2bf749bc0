/** The longest delay that a timer takes, and so as good as no timeout. A longer one fires at once. */
export const MAX_TIMER_MS = 2 ** 31 - 1;
