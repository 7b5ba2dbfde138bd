//! Who may stay connected, and how often they may ask. The specification states these limits.

use std::collections::HashMap;
use std::net::{IpAddr, Ipv6Addr};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tokio::sync::Notify;

/// Below the 1,024 open files that many systems allow a process.
pub const MAX_CONNECTIONS: usize = 768;
pub const IDLE: Duration = Duration::from_secs(20);
pub const REQUESTS_A_SECOND: u32 = 1000;
/// How far a client may run ahead of that rate.
const BURST: Duration = Duration::from_secs(2);

/// An IPv4 address, or the IPv6 network that one subscriber is given.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Client(IpAddr);

impl From<IpAddr> for Client {
    fn from(address: IpAddr) -> Self {
        Self(match address.to_canonical() {
            IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
            address => address,
        })
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One connection's place.
#[derive(Clone)]
pub struct Seat(Arc<Occupant>);

struct Occupant {
    client: Client,
    /// Since when the server has waited for the client. Nothing while it is the other way round.
    waiting_since: Mutex<Option<Instant>>,
    evicted: Notify,
}

impl Seat {
    pub fn work(&self) {
        *locked(&self.0.waiting_since) = None;
    }

    pub fn wait_for_client(&self) {
        *locked(&self.0.waiting_since) = Some(Instant::now());
    }

    /// How long the server has waited for the client, if it does.
    pub fn idle(&self) -> Option<Duration> {
        locked(&self.0.waiting_since).map(|since| since.elapsed())
    }

    pub async fn evicted(&self) {
        self.0.evicted.notified().await;
    }
}

#[derive(Default)]
pub struct Admission {
    seats: Mutex<HashMap<Client, Vec<Seat>>>,
    /// When each client's requests so far would end, if they came at the allowed rate.
    paid_until: Mutex<HashMap<Client, Instant>>,
}

impl Admission {
    /// Seats every newcomer. If there is no room, the client with the most connections loses its
    /// idlest, so that nobody can shut others out by holding connections open.
    pub fn seat(&self, client: Client) -> Seat {
        let mut seats = locked(&self.seats);
        if seats.values().map(Vec::len).sum::<usize>() >= MAX_CONNECTIONS {
            let idlest = |held: &[Seat]| (0..held.len()).max_by_key(|&at| held[at].idle());
            if let Some(held) = seats.values_mut().max_by_key(|held| held.len())
                && let Some(at) = idlest(held)
            {
                held.swap_remove(at).0.evicted.notify_one();
            }
        }
        let waiting_since = Mutex::new(Some(Instant::now()));
        let seat = Seat(Arc::new(Occupant { client, waiting_since, evicted: Notify::new() }));
        seats.entry(client).or_default().push(seat.clone());
        seat
    }

    pub fn leave(&self, seat: &Seat) {
        let mut seats = locked(&self.seats);
        let held = seats.entry(seat.0.client).or_default();
        held.retain(|other| !Arc::ptr_eq(&other.0, &seat.0));
        if held.is_empty() {
            seats.remove(&seat.0.client);
        }
    }

    /// Counts a request, unless it passes the client's rate.
    pub fn allows(&self, client: Client, now: Instant) -> bool {
        let mut paid_until = locked(&self.paid_until);
        if paid_until.len() == paid_until.capacity() {
            paid_until.retain(|_, until| *until > now);
        }
        let until = paid_until.entry(client).or_insert(now);
        let next = now.max(*until) + Duration::from_secs(1) / REQUESTS_A_SECOND;
        let is_allowed = next <= now + BURST;
        if is_allowed {
            *until = next;
        }
        is_allowed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn client(address: &str) -> Client {
        address.parse::<IpAddr>().unwrap().into()
    }

    #[test]
    fn a_client_gets_its_burst_and_then_its_rate_and_others_are_unaffected() {
        let (admission, now) = (Admission::default(), Instant::now());
        let allowed =
            |address, at| (0..5000).filter(|_| admission.allows(client(address), at)).count();
        assert_eq!(allowed("2001:db8::1", now), 2000);
        assert_eq!(allowed("2001:db8::2", now), 0, "one subscriber");
        assert_eq!(allowed("192.0.2.1", now), 2000);
        assert_eq!(allowed("::ffff:192.0.2.1", now + Duration::from_secs(1)), 1000);
    }

    #[test]
    fn a_full_server_drops_the_idlest_connection_of_whoever_has_most() {
        let admission = Admission::default();
        let is_seated = |seat: &Seat| {
            locked(&admission.seats).values().flatten().any(|it| Arc::ptr_eq(&it.0, &seat.0))
        };
        let patient = admission.seat(client("192.0.2.1"));
        let crowd: Vec<_> =
            (1..MAX_CONNECTIONS).map(|_| admission.seat(client("192.0.2.2"))).collect();
        crowd.iter().for_each(Seat::work);
        crowd[7].wait_for_client();

        let newcomer = admission.seat(client("192.0.2.3"));
        assert!(is_seated(&patient) && is_seated(&newcomer) && !is_seated(&crowd[7]));
        assert_eq!(crowd.iter().filter(|seat| is_seated(seat)).count(), crowd.len() - 1);
    }
}
