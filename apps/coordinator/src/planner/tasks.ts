// All that the planner thread can be asked to do. Arguments and results must survive structured cloning.
export { validChosen } from './chosen.ts';
export { currentPlanHash, makeWorkload, resolveProblems, resolveSpec } from './kernel.ts';
export { summariseSpaces } from './spaces.ts';
export { forgetStrategy, propose, startStrategy, strategyCursor } from './strategies.ts';
