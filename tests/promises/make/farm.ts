// Uses a farm through the built command, as a team would, and saves it.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hashBytes } from '@tunefarm/plan/hash';
import { runCli, startUp } from '../../support/cli.ts';
import { apiClient, query } from '../../support/farm.ts';
import { farmFacts } from '../farm-facts.ts';
import { bundleName, type Release, secretOf } from '../releases.ts';
import { dumpDatabase } from './dump.ts';

const recording = `WG,UNROLL,time_ms,status
32,1,4.5,ok
32,2,3.25,ok
64,1,2.5,ok
64,2,,compile-error
`;

const network = `name: small
input: { batch: 1, channels: 4, height: 8, width: 8, layout: NHWC }
layers:
  - { name: spatial, operation: depthwise, size: 3, pad: 1, count: 2 }
  - { name: shrink, operation: pool, window: 2, kind: average }
`;

type Command = (...args: string[]) => Promise<{ sweep: number; id: number }>;

async function fill(tunefarm: Command, release: Release, scratch: string): Promise<void> {
  const tune = async (kernel: string, problem: string, ...more: string[]) =>
    String((await tunefarm('tune', kernel, '--problem', problem, '--budget', '4', ...more)).sweep);
  const openCl = ['--devices', 'api=opencl'];
  const sweeps = [
    await tune('gemm/tiled', 'm=64,n=64,k=64', ...openCl),
    await tune('heat/heat.yaml', 'width=128,height=64', ...openCl),
    await tune('reduce/reduce.yaml', 'n=4096', ...openCl),
    await tune('portable/matmul.yaml', 'm=32,n=32,k=32'),
  ];
  writeFileSync(join(scratch, 'network.yaml'), network);
  await tunefarm('tune', join(scratch, 'network.yaml'), '--budget', '4', ...openCl);
  await tunefarm('export', ...sweeps, '--publish', bundleName, '--out', release.path('bundle.json'));
  writeFileSync(join(scratch, 'recording.csv'), recording);
  await tunefarm('import', join(scratch, 'recording.csv'), '--kernel', 'recorded', '--device', 'Other GPU');
  await tunefarm('probe', '--quick', ...openCl);
  await tunefarm('token', 'create', '--role', 'viewer', '--name', 'build');
  const { id } = await tunefarm('token', 'create', '--role', 'viewer', '--name', 'revoked');
  await tunefarm('token', 'revoke', String(id));
}

/** Takes out what tells of this machine, and gives the tests two tokens that they can use. */
async function anonymise(url: string, scratch: string): Promise<void> {
  await query(url, `UPDATE "Device" SET host = 'lab', labels = labels || '{"host": "lab"}'`);
  await query(url, `UPDATE "Sweep" SET settings = replace(settings::text, $1, '')::json`, [`${scratch}/`]);
  for (const name of ['build', 'revoked'])
    await query(url, 'UPDATE "Token" SET hash = $1 WHERE name = $2', [hashBytes(secretOf(name)), name]);
}

/** Writes database.sql, backup.gz and bundle.json, and returns what the farm said that it holds. */
export async function makeFarm(release: Release, databaseUrl: string, scratch: string) {
  const data = join(scratch, 'data');
  const farm = await startUp(data, ['--no-demo'], {
    DATABASE_URL: databaseUrl,
    TUNEFARM_APIS: 'opencl,vulkan',
  });
  async function tunefarm(...args: string[]): Promise<string> {
    console.error(`tunefarm ${args.join(' ')}`);
    const { status, stdout, stderr } = await runCli([...args, '--data', data], {}, release.path('specs'));
    if (status !== 0) throw new Error(`It exited with ${status}:\n${stderr}`);
    return stdout;
  }
  try {
    await fill(async (...args) => JSON.parse(await tunefarm(...args, '--json')), release, scratch);
    await anonymise(databaseUrl, scratch);
    await tunefarm('backup', release.path('backup.gz'));
    writeFileSync(release.path('database.sql'), await dumpDatabase(databaseUrl));
    return await farmFacts(apiClient(farm.url, farm.token));
  } finally {
    process.stderr.write((await farm.stop()).stderr);
  }
}
