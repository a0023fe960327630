import type { Bundle } from '@tunefarm/bundle';
import { writeCsv } from './csv.ts';
import { writeJson } from './json.ts';
import type { BundleFormat } from './kinds.ts';

const writers: Partial<Record<BundleFormat, (bundle: Bundle) => string | Uint8Array>> = {
  json: writeJson,
  csv: writeCsv,
};

export function writeBundle(bundle: Bundle, format: BundleFormat): string | Uint8Array {
  return writers[format]!(bundle);
}
