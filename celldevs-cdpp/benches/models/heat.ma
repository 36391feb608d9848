% The heated surface of Troccoli's section 8.2, with his delays. Each random number is replaced by its mean.
[top]
components : surface heater@Generator cooler@Generator
link : out@heater hot@surface
link : out@cooler cold@surface

[heater]
distribution : constant
value : 50

[cooler]
distribution : constant
value : 50

[surface]
type : cell
dim : (50,50)
delay : transport
defaultDelayTime : 100
border : wrapped
neighbors : (-1,-1) (-1,0) (-1,1) (0,-1) (0,0) (0,1) (1,-1) (1,0) (1,1)
initialValue : 24
localTransition : average
in : hot cold
link : hot in@(25,25)         portInTransition : in@(25,25) warm
link : hot in@(10,10)         portInTransition : in@(10,10) warm
link : cold in@(40,40)        portInTransition : in@(40,40) chill
link : cold in@(10,40)        portInTransition : in@(10,40) chill

[average]
rule : { ((-1,-1) + (-1,0) + (-1,1) + (0,-1) + (0,0) + (0,1) + (1,-1) + (1,0) + (1,1)) / 9 } 10000 { t }

[warm]
rule : 32 1000 { t }

[chill]
rule : 12.5 1000 { t }
