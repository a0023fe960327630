import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { formatValues, type Problem } from '@tunefarm/plan';
import type { PlanDevice } from '@tunefarm/tests/support/plan-device';
import type { ClblastJob, ClblastTimes } from './kernels-clblast-child.ts';
import type { XgemmParameters } from './kernels-clblast-tuner.ts';

/** The tuner checks only its kernel, on one square. In CLBlast 1.5.3's routine, the others fail on some shapes. */
const suitsAllShapes = ({ GEMMK, MWG, NWG }: XgemmParameters) => GEMMK === 0 || MWG === NWG;

/** For each problem, CLBlast's times with its defaults, and with the best of `ranked` that is right there. */
export function timeClblast(
  { library, index: deviceIndex }: PlanDevice,
  operation: string,
  problems: Problem[],
  ranked: XgemmParameters[],
): ClblastTimes[] {
  const job = { library, deviceIndex, operation, problems };
  const defaults = runChild({ ...job, tuned: null });
  const tuned: ClblastTimes[] = [];
  for (const parameters of new Set([ranked[0], ranked.find(suitsAllShapes)])) {
    const left = problems.slice(tuned.length);
    if (!parameters || left.length === 0) break;
    const done = runChild({ ...job, problems: left, tuned: parameters });
    console.log(
      `  CLBlast tuned, right on ${done.length} of ${left.length} shapes in order, by its indirect kernel:`,
    );
    console.log(`    ${formatValues(parameters, ' ')}`);
    tuned.push(...done);
  }
  return problems.map((_, index) => ({ ...defaults[index], ...tuned[index] }));
}

/** Up to the first problem that fails, with the reason printed. */
function runChild(job: ClblastJob): ClblastTimes[] {
  const script = fileURLToPath(new URL('kernels-clblast-child.ts', import.meta.url));
  const args = ['--import', import.meta.resolve('tsx'), script, JSON.stringify(job)];
  const child = spawnSync(process.execPath, args, { encoding: 'utf8', timeout: 900_000 });
  if (child.status !== 0) {
    const reason = /^\w*Error: .*/m.exec(child.stderr)?.[0] ?? child.signal ?? child.stderr;
    console.log(`  CLBlast (on Debian, libclblast1) did not finish: ${reason}`);
  }
  return child.stdout
    .split('\n')
    .filter((text) => text.startsWith('{'))
    .map((text) => JSON.parse(text));
}
