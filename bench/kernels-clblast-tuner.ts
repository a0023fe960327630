// Runs CLBlast's own tuner for a limited time.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { formatValues } from '@tunefarm/plan';
import { cliJson } from '@tunefarm/tests/support/cli';
import { scratchDirectory } from '@tunefarm/tests/support/processes';

export type XgemmParameters = Record<string, number>;

/** The tuner has four: a small and a large set of configs, for each of two kernels. */
interface Stage {
  size: number;
  planned: number;
  tried: number;
  /** All runs of the slow reference that it starts with. */
  referenceMs: number;
  right: { parameters: XgemmParameters; gflops: number }[];
}

/** Timed, after one to warm up. */
const runs = 2;
/** About 8 configs, to learn what one costs. */
const pilotFraction = 16_000;
/** The estimate is rough, and the last stage has the second kernel. So a late tuner may go on for a little. */
const grace = 1.25;

const total = (stages: Stage[], of: (stage: Stage) => number) =>
  stages.reduce((sum, stage) => sum + of(stage), 0);

/** From what it prints, because a stage that is cut short writes no file. */
function readStages(output: string): Stage[] {
  return stripVTControlCharacters(output)
    .split(/^\* \(\d\/\d\) /m)
    .slice(1)
    .map((text) => {
      const names = /Parameters explored: (.*)/.exec(text)?.[1]?.trim().split(' ') ?? [];
      const size = Number(/Found (\d+) configuration/.exec(text)?.[1] ?? 0);
      const rows = (text.match(/^\| +\d+ \|.*\n/gm) ?? []).map((row) => row.split('|'));
      const right = rows
        .filter((cells) => cells.at(-2)!.includes('results match'))
        .map((cells) => {
          const values = cells[3]!.trim().split(/ +/).map(Number);
          const parameters = Object.fromEntries(names.map((name, index) => [name, values[index]!]));
          return { parameters, gflops: Number(cells.at(-3)) };
        });
      const planned = Number(/subset of (\d+)/.exec(text)?.[1] ?? size);
      const referenceMs = (runs + 1) * Number(/^\| +ref \|.* ([\d.]+) ms/m.exec(text)?.[1] ?? 0);
      return { size, planned, tried: rows.length, referenceMs, right };
    });
}

function runTuner(directory: string, fraction: number, limitMs: number) {
  const start = performance.now();
  const args = ['-oL', 'clblast_tuner_xgemm', '-runs', String(runs), '-fraction', fraction.toFixed(2)];
  const { stdout, status, signal, error } = spawnSync('stdbuf', args, {
    cwd: directory,
    env: { ...process.env, POCL_CACHE_DIR: join(directory, 'pocl') },
    encoding: 'utf8',
    timeout: Math.ceil(limitMs),
    maxBuffer: 2 ** 28,
  });
  const end = status === 0 ? 'ended by itself' : error ? 'was stopped' : `failed with ${signal ?? status}`;
  return { stages: readStages(stdout ?? ''), wallMs: performance.now() - start, end };
}

/**
 * The right configs at 1024³, fastest first, from a cold cache. The whole tuner takes far longer than
 * the allowance, and stopping it early would leave it in its first stage. So it samples all stages, by `-fraction`.
 */
export async function tuneClblast(allowanceMs: number): Promise<XgemmParameters[]> {
  const scratch = scratchDirectory();
  try {
    const pilot = runTuner(scratch.path, pilotFraction, allowanceMs);
    const pilotConfigs = total(pilot.stages, ({ tried }) => tried);
    if (pilotConfigs === 0) {
      console.log(`  CLBlast's tuner (on Debian, clblast-utils) ${pilot.end} before its first config.`);
      return [];
    }
    const referencesMs = total(pilot.stages, ({ referenceMs }) => referenceMs);
    // Listing a stage's configs and building its reference cost about as much as one more config.
    const configMs = (pilot.wallMs - referencesMs) / (pilotConfigs + pilot.stages.length);
    const leftMs = allowanceMs - pilot.wallMs;
    const affordable = Math.max(1, (leftMs - referencesMs) / configMs);
    const fraction = Math.max(1, total(pilot.stages, ({ size }) => size) / affordable);
    // Its shuffle has a fixed seed, so the larger sample starts with the pilot's.
    const hasMore = leftMs > 0 && fraction < pilotFraction;
    const main = hasMore ? runTuner(scratch.path, fraction, grace * leftMs) : null;
    const { stages, end } = main ?? pilot;
    console.log(
      `  clblast_tuner_xgemm -runs ${runs} -fraction ${main ? fraction.toFixed(0) : pilotFraction}, at 1024³ from a cold cache, ${end}:` +
        ` ${total(stages, ({ tried }) => tried)} configs in ${((pilot.wallMs + (main?.wallMs ?? 0)) / 1000).toFixed(0)} s` +
        ` (allowance: ${allowanceMs / 1000} s; a pilot of ${pilotConfigs} configs took ${(pilot.wallMs / 1000).toFixed(0)} s of it)`,
    );
    for (const [index, { size, planned, tried, right }] of stages.entries()) {
      const best =
        right.length > 0 ? `, the best at ${Math.max(...right.map(({ gflops }) => gflops))} GFLOPS` : '';
      console.log(
        `    stage ${index + 1}: ${tried} of ${planned} sampled from ${size}; ${right.length} right${best}`,
      );
    }
    await reportImport(scratch.path);
    return [...pilot.stages, ...stages]
      .flatMap(({ right }) => right)
      .sort((a, b) => b.gflops - a.gflops)
      .map(({ parameters }) => parameters);
  } finally {
    scratch.remove();
  }
}

async function reportImport(directory: string): Promise<void> {
  const files = readdirSync(directory).filter((name) => name.endsWith('.json'));
  if (files.length === 0) return;
  const paths = files.map((name) => join(directory, name));
  const outcome = await cliJson(['import', ...paths, '--data', join(directory, 'farm')]).then(
    ({ counts, recordings }) => `${formatValues(counts)}, on ${recordings[0].device}`,
    (error: Error) => `FAILED: ${error.message}`,
  );
  console.log(`    tunefarm import ${files.join(' ')}: ${outcome}`);
}
