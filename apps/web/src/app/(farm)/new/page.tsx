export { NewSweepPage as default } from '../../../new-sweep/new-sweep-page.tsx';

export const metadata = { title: 'New sweep' };
