:- set_prolog_flag(optimise, true).
pack(15, _) :- !.
pack(Mass, Vans) :-
    member(Van, Vans), arg(1, Van, Old), Load is Old + Mass, setarg(1, Van, Load), Load =< 36,
    Next is Mass + 1, pack(Next, Vans).
main :- maplist(duplicate_term, [van(0), van(0), van(0)], Vans),
    findall(x, pack(1, Vans), All), length(All, Count), writeln(Count).
:- initialization(main, main).
