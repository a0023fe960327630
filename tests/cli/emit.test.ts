import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { planSchema } from '@tunefarm/plan';
import { afterAll, describe, expect, test } from 'vitest';
import { root } from '../../scripts/workspace.mjs';
import { cliJson, runCli } from '../support/cli.ts';
import { scratchDirectory } from '../support/processes.ts';

const scratch = scratchDirectory();
afterAll(scratch.remove);
const matmul = join(root, 'examples/portable/matmul.yaml');

describe.concurrent('emit', () => {
  test('prints CUDA with its launch in blocks', async () => {
    const { stdout } = await runCli([
      'emit',
      matmul,
      '--api',
      'cuda',
      '--problem',
      'm=64',
      '--config',
      'TILE=32,ROWS=4',
    ]);
    expect(stdout).toContain('extern "C" __global__ void matmul_kernel(const float* a,');
    expect(stdout).toContain('//   c: output, float[16384], 65536 bytes');
    expect(stdout).toContain('//   matmul_kernel<<<dim3(8, 2), dim3(32, 8)>>>(a, b, c);');
  });

  test("writes a family's shader, its SPIR-V and its plan", async () => {
    const out = join(scratch.path, 'new', 'shaders');
    const { plan, sources } = await cliJson(['emit', 'gemm/tiled', '--api', 'vulkan', '--out', out]);
    const read = (name) => readFileSync(join(out, name));
    expect(readdirSync(out).sort()).toEqual(['gemm-tiled.comp', 'gemm-tiled.spv', 'plan.json']);
    expect(read('gemm-tiled.comp').toString()).toBe(sources[0].text);
    expect(read('gemm-tiled.spv').readUInt32LE(0)).toBe(0x07230203);
    expect(planSchema.parse(JSON.parse(read('plan.json')))).toEqual(plan);
  });

  test.each([
    [
      [matmul, '--problem', 'm=24', '--config', 'TILE=16'],
      /TILE=16,ROWS=1 breaks a constraint of matmul: m % TILE == 0/,
    ],
    [[matmul, '--config', 'TILE=7'], /TILE cannot be 7: it must be one of 8, 16, 32/],
    [[join(root, 'examples/saxpy/saxpy.yaml')], /written for OpenCL, not for CUDA/],
  ])('refuses %j', async (args, message) => {
    const { status, stderr } = await runCli(['emit', ...args, '--api', 'cuda']);
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  });
});
