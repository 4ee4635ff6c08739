import re, json
