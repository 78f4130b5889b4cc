"""The service: schedule, supervision, clock, outbox senders and alerts."""
