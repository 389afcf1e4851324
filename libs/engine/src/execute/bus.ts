/** Carries short texts from each instance of the app to all the others. */
export interface LiveBus {
  /** If it throws or rejects, the message is sent again later. */
  publish(message: string): unknown;
  /**
   * Called once, and again only if it throws or rejects. Call `onGap` when messages may have been lost, as after a
   * reconnection. It may give the function that ends the subscription.
   */
  subscribe(onMessage: (message: string) => void, onGap: () => void): unknown;
}
