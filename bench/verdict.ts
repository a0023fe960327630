export const verdict = (isMet: boolean): string => (isMet ? 'met' : 'MISSED');
