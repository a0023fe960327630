import { startsLikeFormula, type Value } from '@tunefarm/plan';
import Papa from 'papaparse';

export function toCsv(rows: (Value | null)[][]): string {
  return `${Papa.unparse(rows, { escapeFormulae: startsLikeFormula })}\r\n`;
}
