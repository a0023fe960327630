import { createProgram } from './program/index.ts';
import { runProgram } from './program/run.ts';

await runProgram(createProgram());
