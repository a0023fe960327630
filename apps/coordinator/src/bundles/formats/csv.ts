import type { Bundle } from '@tunefarm/bundle';
import { formatValues, startsLikeFormula } from '@tunefarm/plan';
import Papa from 'papaparse';
import { entriesOf } from '../entries.ts';

/** For people and spreadsheets: the winners without their plans. */
export function writeCsv(bundle: Bundle): string {
  const rows = entriesOf(bundle).map((entry) => ({
    bundle: bundle.name,
    version: bundle.version,
    operation: entry.operation,
    problem: formatValues(entry.problem),
    model: entry.model.name,
    vendor: entry.model.device.vendor,
    driver: entry.model.device.driverVersion,
    family: entry.family,
    config: formatValues(entry.config),
    time_ms: entry.timeMs,
    low_ms: entry.lowMs,
    high_ms: entry.highMs,
    gflops: entry.gflops,
    verified: entry.verified,
    source_hash: entry.sourceHashes.join(' '),
  }));
  return `${Papa.unparse(rows, { escapeFormulae: startsLikeFormula })}\r\n`;
}
