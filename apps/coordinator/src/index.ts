export type { AppRouter } from './api/router.ts';
export { type Coordinator, type CoordinatorOptions, startCoordinator } from './coordinator.ts';
