// What the drivers' hooks need to know of the time before a server listens.
import { noteEmitterClasses } from "../runtime/emitter-classes";

export function watchDriversEarly(): void {
  noteEmitterClasses();
}
