import type { Bundle } from '@tunefarm/bundle';
import { writeCHeader } from './c-header.ts';
import { writeCsv } from './csv.ts';
import { writeJson } from './json.ts';
import type { BundleFormat } from './kinds.ts';
import { writeNpmPackage } from './npm.ts';

const writers: Record<BundleFormat, (bundle: Bundle) => string | Uint8Array> = {
  json: writeJson,
  npm: writeNpmPackage,
  c: writeCHeader,
  csv: writeCsv,
};

export function writeBundle(bundle: Bundle, format: BundleFormat): string | Uint8Array {
  return writers[format](bundle);
}
