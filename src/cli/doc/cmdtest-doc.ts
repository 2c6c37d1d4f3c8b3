import { start } from '../context.ts';
import { main } from './main.ts';

start('cmdtest-doc', main);
