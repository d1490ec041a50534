//! Small random models, as tables and as the text of their files.

use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use spinney::markov::Kind;
use spinney::rug::Rational;

use crate::ten_to;

/// Few states of an MDP have a choice, so that its policies can be listed.
const MAX_POLICIES: usize = 24;

pub type Set = Vec<bool>;

#[derive(Clone)]
pub struct Choice {
    /// The probability or the rate of going to each state.
    pub weights: Vec<Rational>,
    pub reward: Rational,
}

pub struct Process {
    pub kind: Kind,
    /// The commands of each state, each with the reward for taking it once. A deadlock has none.
    commands: Vec<Vec<Choice>>,
    pub state_rewards: Vec<Rational>,
    pub initial: Set,
    pub labels: [(&'static str, Set); 3],
}

impl Process {
    /// The numbers of a stiff model span 26 orders of magnitude.
    pub fn random(random: &mut ChaCha8Rng, kind: Kind, states: usize, is_stiff: bool) -> Self {
        let number = |random: &mut ChaCha8Rng| {
            let exponent = if is_stiff { *[-20, -9, -4, 0, 0, 0, 6].choose(random).unwrap() } else { 0 };
            Rational::from((random.random_range(1..10), random.random_range(1..4))) * ten_to(exponent)
        };
        let earning = *[0.1, 0.3, 0.8].choose(random).unwrap();
        let reward = |random: &mut ChaCha8Rng| number(random) * u8::from(random.random_bool(earning));
        // A ring joins most states of a large model into one component. A period splits the states into classes
        // that follow one another.
        let (has_ring, period) = (states > 12, (*[1, 1, 1, 2, 3].choose(random).unwrap()).min(states));
        let (mut commands, mut policies) = (vec![Vec::new(); states], 1);
        for (state, commands) in commands.iter_mut().enumerate() {
            let mut count = *[0, 1, 1, 1, 1, 2, 2, 2, 3].choose(random).unwrap();
            if has_ring && state + 2 < states {
                count = if random.random_bool(0.85) { 1 } else { 2 };
            }
            if kind == Kind::Mdp && policies * count > MAX_POLICIES {
                count = 1;
            }
            policies *= count.max(1);
            for _ in 0..count {
                let mut weights = vec![Rational::new(); states];
                let targets: Vec<_> = (0..states).filter(|to| to % period == (state + 1) % period).collect();
                for _ in 0..random.random_range(1..4) {
                    weights[*targets.choose(random).unwrap()] += number(random);
                }
                if has_ring {
                    weights[(state + 1) % states] += number(random);
                }
                if kind != Kind::Ctmc {
                    let total: Rational = weights.iter().sum();
                    weights.iter_mut().for_each(|weight| *weight /= &total);
                }
                commands.push(Choice { weights, reward: reward(random) });
            }
        }
        let state_rewards = (0..states).map(|_| reward(random)).collect();
        let starting = *[0.0, 0.0, 0.5].choose(random).unwrap();
        let initial = (0..states).map(|state| state == 0 || random.random_bool(starting)).collect();
        let rare = (1.2 / states as f64).min(0.5);
        let labels = [("most", 1.0 - rare), ("few", rare), ("half", 0.5)]
            .map(|(name, share)| (name, (0..states).map(|_| random.random_bool(share)).collect()));
        Self { kind, commands, state_rewards, initial, labels }
    }

    /// The choices of a state, each with its expected reward per step or per unit of time. A DTMC takes the average of
    /// its commands, and a CTMC their sum.
    pub fn choices(&self, state: usize) -> Vec<Choice> {
        let commands = &self.commands[state];
        let mut merged = Choice { weights: vec![0.into(); self.commands.len()], reward: 0.into() };
        if commands.is_empty() {
            merged.weights[state] += 1;
        } else if self.kind == Kind::Mdp {
            return commands.clone();
        }
        let divisor = if self.kind == Kind::Dtmc { commands.len() } else { 1 };
        for command in commands {
            for (sum, weight) in merged.weights.iter_mut().zip(&command.weights) {
                *sum += weight.clone() / divisor;
                merged.reward += weight.clone() / divisor * &command.reward;
            }
        }
        vec![merged]
    }

    pub fn prism(&self) -> String {
        let condition =
            |set: &Set| members(set).fold("false".into(), |text, state| format!("{text}|s={state}"));
        let (mut commands, mut rewards) = (String::new(), String::new());
        for (state, own) in self.commands.iter().enumerate() {
            rewards += &format!("s={state} : {}; ", self.state_rewards[state]);
            for (command, action) in own.iter().zip(["", "x", "y"]) {
                let updates = entries(command).map(|(to, weight)| format!("{weight} : (s'={to})"));
                commands += &format!("[{action}] s={state} -> {};\n", Vec::from_iter(updates).join(" + "));
                rewards += &format!("[{action}] s={state} : {}; ", command.reward);
            }
        }
        let labels =
            self.labels.each_ref().map(|(name, set)| format!("label {name:?} = {};", condition(set)));
        format!(
            "{} module m s : [0..{}];\n{commands}endmodule\ninit {} endinit\n{}\nrewards {rewards}endrewards",
            self.kind.to_string().to_lowercase(),
            self.commands.len() - 1,
            condition(&self.initial),
            labels.join(" ")
        )
    }

    /// The `.tra` and the `.lab` file, in Storm's dialect.
    pub fn explicit(&self) -> [String; 2] {
        let mut transitions = format!("{}\n", self.kind);
        for state in 0..self.commands.len() {
            for (index, choice) in self.choices(state).iter().enumerate() {
                let index = if self.kind == Kind::Mdp { index.to_string() } else { String::new() };
                transitions
                    .extend(entries(choice).map(|(to, weight)| format!("{state} {index} {to} {weight}\n")));
            }
        }
        let mut labels = String::from("#DECLARATION\ninit most few half\n#END\n");
        for (name, set) in self.labels.iter().chain([&("init", self.initial.clone())]) {
            labels.extend(members(set).map(|state| format!("{state} {name}\n")));
        }
        [transitions, labels]
    }
}

pub fn members(set: &[bool]) -> impl Iterator<Item = usize> + Clone {
    (0..set.len()).filter(|&state| set[state])
}

pub fn entries(choice: &Choice) -> impl Iterator<Item = (usize, &Rational)> {
    choice.weights.iter().enumerate().filter(|(_, weight)| !weight.is_zero())
}
