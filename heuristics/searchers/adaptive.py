from heuristics.searchers.tightening import Tightening
from heuristics.searchers.mixed_integer import MixedInteger
from heuristics.terms.linear import linear_of
from heuristics import *
from heuristics.engine.searcher import CompiledSearcher
class Mip(CompiledSearcher):
    def __init__(s,a,b): s.a,s.b=a,b
    def search(s,run):
        t=run._binding.terms
        m=MixedInteger(run,linear_of(t.derivation,t.tables,run.space,run._binding.hooks.goals[0].sign))
        with run._stage(0,s.a): Annealing().search(run)
        if s.b>s.a:
            with run._stage(s.a,s.b): m.solve_whole()
        print("  ",run.best_score.cost,run._binding.bound)
        if run._binding.bound<run.best_score.cost: m.improve()

def A(*shape): return type("A",(Annealing,),{"_shape":tuple(map(float,shape))})()
