export { FleetPage as default } from '../../../fleet/fleet-page.tsx';

export const metadata = { title: 'Fleet' };
