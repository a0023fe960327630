import { type Command, Option } from 'commander';
import { examples, jsonOption, presetAndPairs } from './arguments.ts';

export function addEmitCommand(program: Command): void {
  program
    .command('emit')
    .description("print one config's sources and launches for OpenCL, Vulkan or CUDA")
    .argument('<kernel>', 'a spec, or a built-in family')
    .addOption(
      new Option('--api <api>', 'what to write it for')
        .choices(['opencl', 'vulkan', 'cuda'])
        .makeOptionMandatory(),
    )
    .option('--problem <problem>', 'PRESET, K=V,.. or both')
    .option('--config <config>', 'PRESET, K=V,.. or both; the rest is the default config', presetAndPairs)
    .option(
      '--device <device>',
      'the limits that the config must fit: a name or a file (default: a typical GPU)',
    )
    .option('--out <dir>', 'write the sources, any SPIR-V and plan.json there')
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples(
        'tunefarm emit gemm/tiled --api cuda --problem m=1024,n=1024,k=1024 > gemm.cu',
        'tunefarm emit matmul.yaml --api vulkan --config TILE=32,ROWS=4 --out shaders',
      ),
    )
    .action(async (kernel, options) => (await import('../commands/emit.ts')).run(kernel, options));
}
