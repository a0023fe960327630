/** Text that a spreadsheet would run as a formula. Every writer of CSV gives such a cell a leading quote. */
export const startsLikeFormula = /^\s*[=+\-@]|^[\t\r]/;
