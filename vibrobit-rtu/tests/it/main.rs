//! Tests through the public interface.

mod can;
mod captures;
mod dialects;
mod frames;
mod noise;
mod rtu_client;
mod rtu_server;
mod support;
mod tcp;
mod transports;
