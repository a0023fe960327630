import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openPlanDevice } from '../support/plan-device.ts';

const libraries = ['/usr/lib/oclgrind', '/usr/lib64', '/usr/local/lib'].map((folder) =>
  join(folder, 'liboclgrind-rt.so'),
);

/** Oclgrind's simulated device, with the limits of a GPU and its checks switched on. */
export async function openOclgrind(runner, { maxWorkGroupSize, localMemSize }) {
  const folder = mkdtempSync(join(tmpdir(), 'tunefarm-oclgrind-'));
  const log = join(folder, 'log');
  const device = await openPlanDevice({
    ...runner,
    env: {
      TUNEFARM_OPENCL_LIBRARY: libraries.find(existsSync) ?? 'liboclgrind-rt.so',
      OCLGRIND_LOG: log,
      OCLGRIND_DATA_RACES: '1',
      // With more threads, the reports come in another order each time.
      OCLGRIND_NUM_THREADS: '1',
      // Two items that store the same value race too, and that is the slip to expect at an edge.
      OCLGRIND_UNIFORM_WRITES: '1',
      OCLGRIND_MAX_WGSIZE: String(maxWorkGroupSize),
      OCLGRIND_LOCAL_MEM_SIZE: String(localMemSize),
      // Unoptimised, no access that the source makes can be dropped before it is checked.
      OCLGRIND_BUILD_OPTIONS: '-cl-std=CL1.2 -Werror -cl-opt-disable',
    },
  });
  let seen = 0;
  return {
    ...device,
    /** What Oclgrind has reported since the last call. */
    takeReports() {
      const reports = readFileSync(log, 'utf8').slice(seen);
      seen += reports.length;
      return reports;
    },
    async close() {
      await device.close();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
