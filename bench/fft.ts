import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { formatValues, median } from '@tunefarm/plan';
import { onNewFarm } from './cli.ts';
import type { ClfftJob } from './fft-clfft.ts';
import { onPlanDevice, sampleInterleaved, tuneWinner } from './kernels-timing.ts';
import { spread } from './spread.ts';
import { verdict } from './verdict.ts';

const target = 1.5;
const runs = 21;

/** The 2D FFT at 1024² against clFFT on the same device. */
export async function benchFft(budget = 16): Promise<void> {
  const winner = await onNewFarm((tune) =>
    tuneWinner(tune, { operation: 'fft', problem: '1024x1024', budget }),
  );
  await onPlanDevice(async (device) => {
    // clFFT runs in another process, so it cannot take turns. Ours runs before and after, and the worse counts.
    const [before] = await sampleInterleaved(device, [winner], runs);
    const clfftMs = timeClfft({
      library: device.library,
      deviceIndex: device.index,
      problem: winner.problem,
      runs,
    });
    const [after] = await sampleInterleaved(device, [winner], runs);
    const ms = median(before) > median(after) ? before : after;
    console.log(`FFT after ${budget} trials, in medians of ${runs} runs, on ${device.info.name}`);
    console.log(`  ${winner.family} ${formatValues(winner.problem)}: ${spread(ms, 2, ' ms')}`);
    console.log(`    ${formatValues(winner.config, ' ')}`);
    if (clfftMs === null) return;
    const speedUp = median(clfftMs) / median(ms);
    console.log(
      `    ${speedUp.toFixed(1)} times clFFT, at ${spread(clfftMs, 2, ' ms')}; target ${target}: ${verdict(speedUp >= target)}`,
    );
  });
}

/** Null, with the reason printed, where clFFT is missing or fails. */
function timeClfft(job: ClfftJob): number[] | null {
  const script = fileURLToPath(new URL('fft-clfft.ts', import.meta.url));
  const args = ['--import', import.meta.resolve('tsx'), script, JSON.stringify(job)];
  const child = spawnSync(process.execPath, args, { encoding: 'utf8', timeout: 300_000 });
  if (child.status === 0) return JSON.parse(child.stdout.trim().split('\n').at(-1)!);
  const reason = /^\w*Error: .*/m.exec(child.stderr)?.[0] ?? child.signal ?? child.stderr;
  console.error(`clFFT did not run (on Debian, it is libclfft2): ${reason}`);
  return null;
}
