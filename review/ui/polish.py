"""The UI in Polish."""

POLISH = {
    # Keys
    "accept": "przyjmij", "reject": "odrzuć", "not in register": "spoza rejestru", "unsure": "nie wiem",
    "undo": "cofnij", "search": "szukaj", "help": "pomoc", "note": "notatka", "history": "historia",
    "filter": "filtr", "later": "później", "quit": "wyjdź", "absent": "brak",
    "accept the selected candidate": "przyjmij zaznaczonego kandydata",
    "reject it; it is never offered again": "odrzuć go; nie pojawi się ponownie",
    "the employer is not in the register": "pracodawcy nie ma w rejestrze",
    "unsure: set aside for a second look": "nie wiem: odłóż do ponownego sprawdzenia",
    "undo, as many steps as you like": "cofnij, dowolną liczbę kroków",
    "search the register by words, NIP or REGON": "szukaj w rejestrze po słowach, NIP lub REGON",
    "accept it for all of the employer's provinces": "przyjmij go dla wszystkich województw pracodawcy",
    "everywhere": "wszędzie",
    "write a note": "dodaj notatkę",
    "find and change any decision or link": "znajdź i zmień dowolną decyzję lub powiązanie",
    "filter the queue": "filtruj kolejkę",
    "leave this one for later": "zostaw na później",
    "quit; every decision is already saved": "wyjdź; każda decyzja jest już zapisana",
    "pick a candidate": "wybierz kandydata",
    "scroll the employer": "przewiń dane pracodawcy",
    "same word": "to samo słowo", "similar word": "podobne słowo", "only in this name": "tylko w tej nazwie",
    "Keys": "Klawisze", "Esc closes": "Esc zamyka",
    # The status lines
    "{done} done, {left} left": "zrobione: {done}, zostało: {left}",
    "Audit of {quarter}": "Audyt {quarter}",
    "Scores and links are hidden. Choose the right entity, or press n.":
        "Oceny i powiązania są ukryte. Wybierz właściwy podmiot albo naciśnij n.",
    "No estimate yet, so employers with most ads come first.":
        "Nie ma jeszcze oszacowania; najpierw pracodawcy z największą liczbą ofert.",
    "{quarter}: {estimate} (SE {se}); open items can move it {low} to {high}":
        "{quarter}: {estimate} (błąd {se}); kolejka może to zmienić o {low} do {high}",
    "open": "otwarte", "conflicts": "konflikty", "no-candidate": "bez kandydata",
    "Accepted": "Przyjęto", "Rejected": "Odrzucono", "Not in the register": "Spoza rejestru", "Unsure": "Niepewne",
    "Undone": "Cofnięto", "Nothing to undo": "Nie ma czego cofnąć", "Note saved": "Zapisano notatkę",
    "Not saved: {cause}. Press the key again.": "Nie zapisano: {cause}. Naciśnij klawisz ponownie.",
    # The employer and its candidates
    "Employer": "Pracodawca", "Candidates": "Kandydaci", "Places": "Miejsca", "Jobs": "Stanowiska", "Ads": "Oferty",
    "Found on": "Źródła", "Notes": "Notatki", "Decisions": "Decyzje", "ads: {count}": "oferty: {count}",
    "only {province} (e: everywhere)": "tylko {province} (e: wszędzie)", "no province": "bez województwa",
    "expected move: {change}": "oczekiwana zmiana: {change}",
    "small": "mały", "medium": "średni", "large": "duży", "in CBOP": "jest w CBOP", "not in CBOP": "brak w CBOP",
    "also": "także", "linked": "powiązany", "review": "do weryfikacji", "none": "niepowiązany",
    "No candidate. Press / to search, or n.": "Brak kandydata. Naciśnij /, aby szukać, albo n.",
    "Nothing is left here.": "Tu nie ma już nic do zrobienia.",
    "{count} more are with other clerks or left for later; Space looks again.":
        "U innych osób lub odłożone na później: {count}. Spacja sprawdza ponownie.",
    "u undoes, f changes the filter, h shows the history, q quits.":
        "u cofa, f zmienia filtr, h to historia, q kończy.",
    "u undoes, q quits and shows the error rates.": "u cofa, q kończy i pokazuje odsetek błędów.",
    # Dialogues
    "Words, NIP or REGON": "Słowa, NIP lub REGON", "Nothing found": "Nic nie znaleziono",
    "Enter picks, then a accepts; Esc closes": "Enter wybiera, potem a przyjmuje; Esc zamyka",
    "Employer's name, or the entity's NIP or REGON": "Nazwa pracodawcy albo NIP lub REGON podmiotu",
    "Enter opens; Esc closes": "Enter otwiera; Esc zamyka", "Enter saves; Esc closes": "Enter zapisuje; Esc zamyka",
    "Tab moves, arrows choose, Enter applies": "Tab przechodzi dalej, strzałki wybierają, Enter zatwierdza",
    "all quarters": "wszystkie kwartały", "all provinces": "wszystkie województwa",
    # Conflicts
    "identifier contradicts name": "identyfikator nie pasuje do nazwy",
    "one name, several identifiers": "jedna nazwa, kilka identyfikatorów",
    "one identifier, dissimilar names": "jeden identyfikator, różne nazwy",
    "clerks disagree": "sprzeczne decyzje",
    "decided entity has left the register": "wybranego podmiotu nie ma już w rejestrze",
    # Reasons
    "name known for this entity": "znana nazwa tego podmiotu", "same name": "ta sama nazwa",
    "nearly the same name": "prawie ta sama nazwa", "shares a rare word": "wspólne rzadkie słowo",
    "initials fit": "skrót pasuje", "same owner": "ten sam właściciel", "same legal form": "ta sama forma prawna",
    "same town": "ta sama miejscowość", "same province": "to samo województwo", "little in common": "mało wspólnego",
    "other legal form": "inna forma prawna", "other number": "inny numer", "other owner": "inny właściciel",
    "other place in the name": "inne miejsce w nazwie", "ad's name has more words": "w ofercie więcej słów",
    "register's name has more words": "w rejestrze więcej słów", "only common words shared": "tylko pospolite słowa",
    "has namesakes": "są podmioty o tej nazwie", "other province": "inne województwo", "other town": "inna miejscowość",
    "imported alias": "wczytana marka", "own identifier": "własny identyfikator", "names differ": "nazwy się różnią",
    "name fits": "nazwa pasuje", "NIP in the ad's text": "NIP w treści oferty",
    "may be an agency's": "może należeć do agencji", "a clerk chose it": "wybór weryfikatora",
    "other ads of this name give it": "podany w innych ofertach pod tą nazwą",
    "found on the web": "znaleziony w sieci", "legal name differs": "inna nazwa prawna",
}  # fmt: skip
