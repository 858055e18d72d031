/** The address, value and renaming predictors. */

import { cap } from './address/cap.js';
import { pap } from './address/pap.js';
import { rpt } from './address/rpt.js';
import type { DataKind } from './data-contract.js';
import { oracleOf } from './oracle/data.js';
import { synthetic } from './oracle/synthetic.js';
import type { DataDefinition } from './parts/definition.js';
import { twoHop } from './renaming/two-hop.js';
import { valueFile } from './renaming/value-file.js';
import { avpp } from './value/avpp/avpp.js';
import { composite } from './value/composite/composite.js';
import { context } from './value/context.js';
import { dfcm } from './value/dfcm.js';
import { dlvp } from './value/dlvp.js';
import { eves } from './value/eves/eves.js';
import { hybridOf } from './value/hybrid.js';
import { last } from './value/last.js';
import { lastDistinct } from './value/last-distinct.js';
import { lastFour } from './value/last-four.js';
import { register } from './value/register.js';
import { stride } from './value/stride.js';
import { dVtage } from './value/vtage/d-vtage.js';
import { vtage } from './value/vtage/vtage.js';
import { zero } from './value/zero.js';
import { zeroOne } from './value/zero-one.js';

const hybrid = (kind: DataKind): DataDefinition => hybridOf(kind, () => DATA_PREDICTORS[kind]);

export const DATA_PREDICTORS: Record<DataKind, readonly DataDefinition[]> = {
  address: [last, stride, context, hybrid('address'), rpt, pap, cap, oracleOf('address')],
  value: [
    last,
    stride,
    context,
    hybrid('value'),
    oracleOf('value'),
    synthetic,
    zero,
    zeroOne,
    register,
    lastFour,
    lastDistinct,
    dfcm,
    vtage,
    dVtage,
    dlvp,
    avpp,
    eves,
    composite,
  ],
  renaming: [valueFile, twoHop],
};
