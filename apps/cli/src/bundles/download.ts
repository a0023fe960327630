import { rmSync, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import type { Connection } from '@tunefarm/agent';
import { formatValues, InputError, type Selector } from '@tunefarm/plan';
import { writeWhole } from '../files.ts';
import type { BundleFormat } from '../program/bundles.ts';

export interface Destination {
  /** A file, a folder, or - for stdout. */
  out: string;
  format: BundleFormat;
}

/** A published bundle, or the winners of some sweeps. */
export type Origin = { reference: string } | { sweepIds: number[]; allowUnverified: boolean };

const formatByExtension = new Map<string, BundleFormat>([
  ['.h', 'c'],
  ['.hpp', 'c'],
  ['.tgz', 'npm'],
  ['.gz', 'npm'],
  ['.csv', 'csv'],
]);

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** Finds out now whether the file can be written, and not after an hour of tuning. */
export function prepareDestination(out = '.', format?: BundleFormat): Destination {
  const destination = { out, format: format ?? formatByExtension.get(extname(out).toLowerCase()) ?? 'json' };
  if (out === '-') return destination;
  if (out === '') throw new InputError('--out is empty. Give a file or a folder.');
  const path = isFolder(out) ? join(out, 'bundle') : out;
  const probe = `${path}.probe`;
  try {
    // A device or a pipe would be replaced, not written to.
    if (path === out && statSync(out, { throwIfNoEntry: false })?.isFile() === false)
      throw new Error('it is not a regular file');
    writeWhole(`${probe}${process.pid}`, '');
    rmSync(`${probe}${process.pid}`);
  } catch (error) {
    const { message } = error as Error;
    const reason = /ENOENT|ENOTDIR/.test(message)
      ? 'its folder does not exist'
      : message.split(': ').at(-1)!.replace(/\.$/, '');
    throw new InputError(`Cannot write ${out}: ${reason}.`);
  }
  return destination;
}

export async function fetchBundle(
  farm: Connection,
  origin: Origin,
  format: BundleFormat,
  devices: Selector[],
) {
  const query = new URLSearchParams([
    ['format', format],
    ...devices.map((selector): [string, string] => ['devices', formatValues(selector)]),
  ]);
  if ('sweepIds' in origin) query.set('allowUnverified', String(origin.allowUnverified));
  const path =
    'sweepIds' in origin
      ? `sweeps/${origin.sweepIds.join()}`
      : `bundles/${encodeURIComponent(origin.reference)}`;
  const response = await farm.request(`/export/${path}?${query}`);
  const header = (name: string) => response.headers.get(name) ?? '';
  // The farm's word becomes a path here, so it may hold nothing but a plain name.
  const fileName = /filename="([\w-]+\.\w+)"/.exec(header('content-disposition'))?.[1];
  if (!fileName) throw new Error(`${farm.url} did not answer with a bundle.`);
  return {
    name: header('x-bundle-name'),
    version: Number(header('x-bundle-version')),
    checksum: header('x-bundle-checksum'),
    fileName,
    content: new Uint8Array(await response.arrayBuffer()),
  };
}

export async function downloadBundle(
  farm: Connection,
  origin: Origin,
  { out, format }: Destination,
  devices: Selector[],
) {
  const { fileName, content, ...identity } = await fetchBundle(farm, origin, format, devices);
  const path = out !== '-' && isFolder(out) ? join(out, fileName) : out;
  if (path === '-') process.stdout.write(content);
  else writeWhole(path, content);
  return { ...identity, format, path, bytes: content.length };
}

export function describeDownload({
  name,
  version,
  path,
}: Awaited<ReturnType<typeof downloadBundle>>): string {
  return `Wrote ${version === 0 ? name : `${name}@${version}`} to ${path === '-' ? 'stdout' : path}.`;
}
