export const EXIT_DONE = 0;
export const EXIT_NO = 1;
export const EXIT_BAD_INPUT = 2;
export const EXIT_UNDECIDED = 3;
export const EXIT_FAULT = 70;
