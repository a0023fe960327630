// `npm run check:data -- DIR`: checks on published files, which the project does not hold.
import { resolve } from 'node:path';
import { checkDevices } from './devices.ts';
import { checkFormats } from './formats.ts';
import { checkPhones } from './phones.ts';
import { benchSpaces } from './spaces.ts';

const [given] = process.argv.slice(2);
if (given === undefined) {
  console.error('Give a folder with spaces/, devices/ and formats/: npm run check:data -- DIR');
  process.exit(2);
}
const directory = resolve(process.env.INIT_CWD ?? '.', given);
await benchSpaces(directory);
await checkDevices(directory);
checkPhones(directory);
await checkFormats(directory);
