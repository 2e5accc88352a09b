// What a framework leaves on its own objects, and tells nobody, is read when the response is over.
import { guard } from "../../../../runtime/report";
import type { UnitOfWork } from "../../../../runtime/unit-of-work";

type Reader = (status: number) => void;

const readers = (): Reader[] => [];

export function whenOver(unit: UnitOfWork, read: Reader): void {
  if (!unit.isFinished) unit.slot(readers).push(read);
}

export function readWhatIsLeft(unit: UnitOfWork, status: number): void {
  for (const read of unit.peek(readers) ?? []) guard(() => read(status));
}
