use super::*;

pub const SAMPLE: &str = "\
# A ring of three cells.
\" {gain=9} not applied
% nor this
params Gain=2 leak=.5,
number n=3
!twice=2*gain
f(V)=v^2
drive = sum(0,n-1)of(shift(u0,i'))
u[0..2]'=-LEAK*u[j]+twice*f(drive)\\ the rest is dropped
  +[j]
dW/dt=if(w<1)then(heav(0))else(0)
init u[0..1]=1
u2(0)=2
aux P.E.=w
set strong {gain=3,total=9,w=1}
b w-w'
only w
@ total=10, dt=.1, dtmin=1e-12, DTMAX=2, nout=5, xlo=0, t0=1
done
anything (at all
";

#[track_caller]
fn value(formula: &str) -> f64 {
    rates(&format!("x'={formula}\ndone"))[0]
}

#[test]
fn a_whole_file() {
    let model = load(SAMPLE);
    assert_eq!(model.list(model.states().chain(model.parameters())), "u0, u1, u2, W, Gain, leak");
    assert_eq!(rates(SAMPLE), [63.5, 64.5, 65.0, 1.0]);
    assert!(model.states().all(|state| model.symbol(state).signs == Signs::ANY));
    assert_eq!(model.variable("GAIN"), Ok(Var(4)));
    assert_eq!(model.set_named("Strong").unwrap().changes, [(Var(4), Rat::from(3)), (Var(3), Rat::ONE)]);
    assert_eq!((model.run.start_time, model.run.duration, model.run.output_step), (1.0, Some(10.0), Some(0.5)));
    assert_eq!(warnings(SAMPLE), "");
}

#[test]
fn formulas_have_xppauts_values() {
    let cases = [
        ("2^3^2", 64.0),
        ("-2^2", -4.0),
        ("1<2*3", 3.0),
        ("-1<0", 0.0),
        ("3>2>1", 0.0),
        ("2&3", 1.0),
        ("0|2*3", 1.0),
        ("1+0&0", 1.0),
        ("not(0)+not(1)*3", 1.0),
        ("flr(-1.5)", -2.0),
        ("ceil(1.5)", 2.0),
        ("mod(-1,3)", 2.0),
        ("sign(0)", 0.0),
        ("2*-3", -6.0),
        ("2**-1", 0.5),
        ("1 0", 10.0),
        ("LOG(1)+Max(1,2)+T", 2.0),
        ("1!=2", 1.0),
        ("(1+\n2)*\n3", 9.0),
        ("sum(1,2)of(sum(1,i')of(i'))", 4.0),
    ];
    for (formula, expected) in cases {
        assert_eq!(value(formula), expected, "{formula}");
    }
}

#[test]
fn blocks_interleave_and_array_starts_are_worked_out() {
    let text = "par a=2\n%[1..2]\nx[j]'=x[j]\ny[j]'=[j*3]+y[1]\n%\nx[1..2](0)=a*[j]\ninit y1=1\ninit y1=7\nd";
    assert_eq!(rates(text), [2.0, 10.0, 4.0, 13.0]);
}

#[test]
fn a_different_reading_is_followed_with_a_warning() {
    let cases = [
        ("par c=1/3\nx'=c", 1.0, "leading number"),
        ("par c=pi\nx'=c", 0.0, "leading number"),
        ("x'=x\nx(0)=1/2", 1.0, "leading number"),
        ("par c\nx'=c", 0.0, "no value"),
        ("x'=2^3^2", 64.0, "(a^b)^c"),
        ("x'=1<2*3", 3.0, "binds as tightly"),
        ("f=g\ng=2\nx'=f", 2.0, "step before"),
        ("x'=x\nparam x(0)=3", 0.0, "sets nothing"),
        ("x'=1\nhello there", 1.0, "skipped"),
        ("par n=2\nx'=sum(1,n)of(i')", 3.0, "held at this value"),
    ];
    for (text, rate, words) in cases {
        let text = format!("{text}\ndone");
        assert_eq!(rates(&text), [rate], "{text}");
        assert!(warnings(&text).contains(words), "{text}");
    }
    assert_eq!(warnings("x'=(x>-1)*2+(x<1&x>0)+((x+1)<(2*x))\ndone"), "");
}

#[test]
fn a_file_without_a_mark_keeps_this_languages_reading() {
    assert_eq!(rates("par c=1/4\nx'=c*2^3^2"), [128.0]);
    assert_eq!(warnings("par c=1/4\nx'=c*2^3^2").matches("warning").count(), 2);
    assert_eq!(warnings("title \"mine\"\npar c=1/4\nx'=c*2^3^2"), "");
    assert_eq!(warnings("par c=-1\nx'=c*2^(3^2)"), "");
}

#[test]
fn what_is_not_an_ode_is_refused_by_name() {
    let cases = [
        ("y'=DELAY (x,1)", "delay"),
        ("aux y=delay(x,1)", "delay"),
        ("wiener w", "wiener"),
        ("markov z 2\n{0} {1}\n{1} {0}", "markov"),
        ("global 1 x-1 {x=0}", "global"),
        ("table w % 3 0 2 t", "table"),
        ("special k=conv(even,3,1,w,x)", "special"),
        ("y'=ran(1)", "random"),
        ("y'=normal(0,1)", "random"),
        ("u(t)=int{exp(-t)#u}", "Volterra"),
        ("u(t)=int[.5]{u}", "Volterra"),
        ("volt u=1", "Volterra"),
        ("y(t+1)=y", "discrete"),
        ("@ METHOD=Discrete", "discrete"),
        ("0=x-1", "algebraic"),
        ("solv y=1", "algebraic"),
        ("export {x} {y}", "DLL"),
        ("b x-1", "boundary"),
        ("#include more.ode", "#include"),
        ("# see \\\ninit x=1", "swallows"),
        ("par a=1 # b=2\ny'=b", "follows a `#`"),
        ("init x=1 # x=2", "follows a `#`"),
        ("@ dt=1 # total=5", "follows a `#`"),
        ("-2*x", "skips this line"),
        ("par a=0,5", "decimal comma"),
        ("par X=1", "ignores case"),
        ("!a=x", "frozen"),
        ("y'=shift(x,y)", "can vary"),
        ("y'=shift(x,2)", "places after"),
    ];
    for (line, words) in cases {
        let said = errors(&format!("x'=1\n{line}\ndone"));
        assert!(said.contains(words) && said.matches("error:").count() == 1, "{line}\n{said}");
    }
    assert_eq!(rates("par a=1 # was a=2, 1=on\nx'=a # remark\n@ meth=discrete\n@ meth=rk4"), [1.0]);
}

#[test]
fn claims_and_populations_can_be_added() {
    let head = "par r=1,k=2\nx'=r*x*(1-x/k)\naux half=k/2\n";
    let added = "populations\ntop = 2*k\nequilibrium E = (*)\nclaim \"c\":\n  E.X <= top - 2*half\n";
    let prose = "real numbers are (mostly\nx'=old\nr=7\nassume nothing\n";
    for text in [format!("{head}done\n{prose}{added}"), format!("{head}{added}@ total=1")] {
        let model = load(&text);
        assert_eq!(model.equilibria[0].pattern, [Signs::NON_NEGATIVE]);
        assert_eq!(model.claims[0].prop.exprs()[1].eval(|_| 2.0), 2.0);
    }
    refused(&format!("{head}done\nclaim \"c\": 2r > 0"), "write `2*r`");
}
