import { type Command, Option } from 'commander';
import { commaList, dataOption, examples, pairs, wholeNumber } from './arguments.ts';

export function withHostOptions(command: Command): Command {
  return command
    .addOption(new Option('--adb <serial>', 'use the devices of this phone, through adb').conflicts('ssh'))
    .option('--ssh <host>', 'use the devices of this machine, through ssh')
    .option('--runner <path>', 'the C runner to use there (default: build one)');
}

/** Both `tunefarm agent` and the whole of the slim agent. */
export function defineAgent(command: Command, name: string): Command {
  command
    .description("lend a machine's devices to a farm")
    .addOption(
      new Option('--url <url>', "the farm's address; one for each of its coordinators")
        .env('TUNEFARM_URL')
        .argParser(commaList)
        .makeOptionMandatory(),
    )
    .addOption(
      new Option('--token <token>', 'a token with the role agent')
        .env('TUNEFARM_TOKEN')
        .makeOptionMandatory(),
    )
    .addOption(new Option('--ca <file>', 'a private certificate to trust for https').env('TUNEFARM_CA'))
    .option('--label <K=V>', 'a label for selectors; may be repeated', pairs);
  return withHostOptions(command)
    .option(
      '--max-temperature <celsius>',
      'wait from this temperature on (default: 85)',
      wholeNumber(30, 150),
    )
    .option('--min-battery <percent>', 'take no work under this charge (default: 20)', wholeNumber(0, 100))
    .option('--service', 'do not start; write what starts it at boot, for systemd or Termux')
    .addOption(dataOption())
    .addHelpText(
      'after',
      examples(
        `${name} --url http://lab:7411 --token tf_… --label room=2`,
        `${name} --url http://lab:7411 --token tf_… --adb 38091FDJH00C5V`,
      ),
    )
    .action(async (options) => (await import('../commands/agent.ts')).run(options));
}
