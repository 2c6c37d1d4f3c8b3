#!/usr/bin/env node
require('../dist/cmdtest.cjs');
