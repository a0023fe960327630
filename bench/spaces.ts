// The published spaces, each built by a process of its own: users meet the cold time, not the warm one.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { median } from '@tunefarm/plan';
import { build } from 'esbuild';
import type { SpaceFigures } from './spaces-child.ts';
import { range, spread } from './spread.ts';

const runs = 5;

export async function benchSpaces(dataDirectory: string): Promise<void> {
  const directory = join(dataDirectory, 'spaces');
  const files = readdirSync(directory).filter((name) => name.endsWith('.json'));
  const scratch = mkdtempSync(join(tmpdir(), 'tunefarm-spaces-'));
  try {
    const child = join(scratch, 'child.cjs');
    const entryPoints = [join(import.meta.dirname, 'spaces-child.ts')];
    await build({
      entryPoints,
      outfile: child,
      bundle: true,
      platform: 'node',
      mainFields: ['module', 'main'],
    });
    const measured = files.map((name) => measure(child, join(directory, name)));
    const rows = measured.map(({ row }) => row);
    console.log(`Spaces: the median of ${runs} cold processes each`);
    console.table(rows);
    const totalMs = rows.reduce((sum, { buildMs }) => sum + buildMs, 0);
    const totals = Array.from({ length: runs }, (_, run) =>
      measured.reduce((sum, { buildTimes }) => sum + buildTimes[run]!, 0),
    );
    const peakMB = Math.max(...rows.map(({ processMB }) => processMB));
    console.log(
      `All ${rows.length}: ${totalMs.toFixed(0)} ms to build (${range(totals, 0)} by run); the largest process takes ${peakMB} MB.`,
    );
    const wrong = rows.find(({ valid, published }) => valid !== published);
    if (wrong)
      throw new Error(`${wrong.space} has ${wrong.valid} configs, but ${wrong.published} are published.`);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function measure(child: string, path: string) {
  const figures = Array.from(
    { length: runs },
    (): SpaceFigures => JSON.parse(execFileSync(process.execPath, [child, path], { encoding: 'utf8' })),
  );
  const published: { valid: number } = JSON.parse(readFileSync(path, 'utf8'));
  const middle = (key: keyof SpaceFigures) => Number(median(figures.map((run) => run[key])).toFixed(1));
  const buildTimes = figures.map(({ buildMs }) => buildMs);
  const row = {
    space: basename(path, '.json'),
    cartesian: figures[0]!.cartesian,
    valid: figures[0]!.valid,
    published: published.valid,
    buildMs: middle('buildMs'),
    range: range(buildTimes, 1),
    funnelMs: spread(
      figures.map(({ funnelMs }) => funnelMs),
      1,
    ),
    processMB: middle('processMB'),
  };
  return { row, buildTimes };
}
