/** The functions that want to hear of one kind of event. */
export class Listeners<Event> {
  private readonly members = new Set<(event: Event) => void>();

  get count(): number {
    return this.members.size;
  }

  /** Returns the function that removes the listener. */
  add(listener: (event: Event) => void): () => void {
    this.members.add(listener);
    return (): void => void this.members.delete(listener);
  }

  next(): Promise<Event> {
    return new Promise((resolve) => {
      const remove = this.add((event) => {
        remove();
        resolve(event);
      });
    });
  }

  tell(event: Event): void {
    for (const listener of [...this.members]) listener(event);
  }
}
